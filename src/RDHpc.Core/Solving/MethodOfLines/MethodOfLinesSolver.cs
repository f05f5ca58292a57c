using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Implicit;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>
/// Joins a semidiscretization to an integrator, and presents the two to the run loop. A method adds how it chooses its
/// step, and how it observes and shows the solution.
/// </summary>
internal abstract class MethodOfLinesSolver : ISolver
{
    private static readonly Port Trouble = new("trouble");

    private readonly Stepping stepping;
    private readonly FormulaSemidiscretization system;
    private readonly Sweep initialise;
    private readonly DivisorCheck divisors;

    /// <param name="solverVectors">The vectors that an implicit solver would take.</param>
    protected MethodOfLinesSolver(
        Stepping stepping,
        FormulaSemidiscretization system,
        int solverVectors,
        Remarks remarks
    )
    {
        this.stepping = stepping;
        this.system = system;
        Remarks = remarks;
        Integrator = stepping.CreateIntegrator(system, solverVectors, remarks);
        initialise = new Sweep(
            Subdomain,
            new Formula
            {
                Assignments = Formula.Assign(RateEquations.State, system.Initial),
                CheckedForNan = RateEquations.State,
                OptimiseForSize = true,
            }
        );
        if (stepping.Scheme.Implicitness == Implicitness.Linearised)
        {
            ((FixedStepIntegrator)Integrator).Monitor = new GrowthCheck(system, remarks).Check;
        }

        divisors = new DivisorCheck(system, remarks);
        Solution = StoredField.Components("fields", system.ComponentNames, () => system.Solution);
    }

    public string Stepper =>
        Integrator is AdaptiveIntegrator { StiffFrom: not null } ? TimeSchemes.Sdirk4.Name : stepping.Scheme.Name;

    public double Time => Integrator.Time;

    public long Steps => Integrator.Steps;

    public double? FixedStep => (Integrator as FixedStepLoop)?.Length;

    public abstract IReadOnlyList<GlobalArray> Geometry { get; }

    public virtual IReadOnlyList<GlobalArray> Fields => [.. Solution.Select(Subdomain.Storage.Array)];

    public IReadOnlyList<GlobalArray> State => [.. Stored.Select(Subdomain.Storage.Array), .. Integrator.Arrays];

    protected Model Model => stepping.Model;

    protected Subdomain Subdomain => system.Subdomain;

    protected Integrator Integrator { get; }

    protected Remarks Remarks { get; }

    /// <summary>The length of a fixed stepper's first step.</summary>
    protected double FirstStep { get; set; }

    private StoredField[] Solution { get; }

    private IEnumerable<StoredField> Stored => Solution.Concat(Integrator.History);

    private Scalar Clock => field ??= Subdomain.Scalars[RuntimeScalar.Time];

    public virtual void Show()
    {
        foreach (StoredField stored in Solution)
        {
            Subdomain.Storage.Gather(stored);
        }
    }

    /// <summary>Dirichlet points keep their given values, whatever was written there.</summary>
    public virtual void FieldsChanged()
    {
        if (stepping.Scheme is L1Scheme && Time > 0)
        {
            throw new NotSupportedException("a derivative of fractional order in time remembers all earlier values");
        }

        foreach (StoredField stored in Solution)
        {
            Subdomain.Storage.Scatter(stored);
        }

        system.ImposeDirichlet(Time, system.Solution);
        Integrator.SolutionChanged();
        Clock.Value = Time;
    }

    public abstract IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases);

    public virtual void Start(Realisation realisation)
    {
        Initialise(realisation);
        FiniteChecks.RequireFiniteStart(Model, Subdomain);
        divisors.Check(isResult: false);
        Review(realisation);
        Integrator.Reset();
        if (Integrator is FixedStepLoop fixedSteps)
        {
            fixedSteps.Length = FirstStep;
        }
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        try
        {
            AdvanceStatus status = Step(target, Math.Max(mostSteps, Integrator.Stride), holdBack);
            RequireFinite();
            if (status == AdvanceStatus.Reached)
            {
                divisors.Check(isResult: true);
            }

            return status;
        }
        catch (StalledException stall)
        {
            throw Explain(stall);
        }
    }

    public abstract ReadOnlySpan<double> Observe();

    public IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        Integrator.Expect(memory);
        return State;
    }

    public void Save(IDictionary<string, object> memory)
    {
        Integrator.Save(memory);
        foreach (StoredField stored in Stored)
        {
            Subdomain.Storage.Gather(stored);
        }
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        foreach (StoredField stored in Stored)
        {
            Subdomain.Storage.Scatter(stored);
        }

        Integrator.Restore(memory);
        Clock.Value = Time;
    }

    public virtual void Report(IDictionary<string, double> counts) => Integrator.Report(counts);

    public virtual void Describe(IDictionary<string, string> record) { }

    public virtual IBatch? CreateBatch() => null;

    public void Dispose() => Subdomain.Dispose();

    /// <summary>Sets the parameters and the initial values of a run.</summary>
    protected void Initialise(Realisation realisation)
    {
        Subdomain.SetRun(Model, realisation);
        Clock.Value = 0;
        Subdomain.Workspace.NanChecker.Time = 0;
        Subdomain.Workspace.NanChecker.Clear();
        initialise.Run();
    }

    /// <summary>Looks at a run whose start is set.</summary>
    protected virtual void Review(Realisation realisation) { }

    protected virtual AdvanceStatus Step(double target, long mostSteps, bool holdBack) =>
        Integrator.Advance(target, mostSteps, holdBack);

    /// <summary>Collective. An adaptive stepper rejects what is not finite, so only the others are checked.</summary>
    protected void RequireFinite()
    {
        Clock.Value = Time;
        if (!stepping.Scheme.IsAdaptive)
        {
            FiniteChecks.RequireFinite(Model, Subdomain);
        }
    }

    private RunException Explain(StalledException stall)
    {
        Subdomain.Workspace[Trouble].Field = stall.Trouble;
        (Species species, (_, Index3 point)) = Model
            .Species.Select(species => (species, Largest: Subdomain.Largest(Formulas.Abs(Trouble[species.Index]))))
            .MaxBy(found => OrderedBits.From(found.Largest.Value));
        return new RunException(
            $"{species.Name} is about to become NaN or infinite, or its rate jumps to and fro, at "
                + $"t = {Wording.Number(Time)}{FiniteChecks.Place(Subdomain, point)}: no step is short enough to go on. "
                + "Look for a term that grows without bound or leaves its domain there. For one that jumps, give a "
                + "fixed time.step."
        );
    }
}
