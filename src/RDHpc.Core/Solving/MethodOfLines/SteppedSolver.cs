using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>
/// What all solvers share that hold the species on a grid, and hand their rates to one of the steppers.
/// </summary>
internal abstract class SteppedSolver : ISolver
{
    private readonly Stepping stepping;
    private readonly Sweep initialise;
    private readonly Divisors divisors;

    /// <param name="translate">Turns an expression of the model into a formula.</param>
    protected SteppedSolver(
        Stepping stepping,
        GridBlock block,
        Integrator engine,
        IReadOnlyList<Expr> initial,
        Func<Expr, Expr> translate,
        Remarks remarks
    )
    {
        this.stepping = stepping;
        Block = block;
        Engine = engine;
        Clock = block.Scalars[RuntimeScalar.Time];
        Remarks = remarks;
        initialise = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(RateEquations.State, initial),
                CheckedForNan = RateEquations.State,
                OptimiseForSize = true,
            }
        );
        divisors = new Divisors(Model, block, translate, remarks);
    }

    public string Stepper =>
        Engine is StiffnessSwitch { StiffFrom: not null } ? Scheme.Sdirk4.Name : stepping.Scheme.Name;

    public double Time => Engine.Time;

    public long Steps => Engine.Steps;

    public virtual IReadOnlyList<GlobalArray> Geometry => Block.Geometry;

    public virtual IReadOnlyList<GlobalArray> Fields => ArraysOf(Block, "fields", RateEquations.State);

    public virtual IReadOnlyList<GlobalArray> State =>
        [
            .. ArraysOf(Block, "fields", RateEquations.State),
            .. Engine.History.SelectMany(port => ArraysOf(Block, port.Name, port)),
            .. Engine.Arrays,
        ];

    protected Model Model => stepping.Model;

    protected GridBlock Block { get; }

    protected Integrator Engine { get; }

    protected Scalar Clock { get; }

    protected Remarks Remarks { get; }

    /// <summary>The length of a fixed stepper's first step.</summary>
    protected double FirstStep { get; set; }

    public virtual void Show() { }

    public abstract IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases);

    public void Start(Realisation realisation)
    {
        Initialise(realisation);
        FiniteChecks.RequireFiniteStart(Model, Block);
        divisors.Check(isResult: false);
        Review(realisation);
        Engine.Reset();
        (Engine as FixedStepper)?.Length = FirstStep;
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        try
        {
            AdvanceStatus progress = Step(target, Math.Max(mostSteps, Engine.Stride), holdBack);
            RequireFinite();
            if (progress == AdvanceStatus.Reached)
            {
                divisors.Check(isResult: true);
            }

            return progress;
        }
        catch (StalledException stall)
        {
            var (species, (_, point)) = Model
                .Species.Zip(stall.Trouble.Select(Block.Largest))
                .MaxBy(found => OrderedBits.From(found.Second.Value));
            throw new RunException(
                $"{species.Name} is about to become NaN or infinite, or its rate jumps to and fro, at t = {Wording.Number(Time)}{FiniteChecks.Place(Block, point)}: "
                    + "no step is short enough to go on. Look for a term that grows without bound or leaves its domain "
                    + "there. For one that jumps, give a fixed time.step."
            );
        }
    }

    public abstract ReadOnlySpan<double> Observe();

    public IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        Engine.Expect(memory);
        return State;
    }

    public virtual void Save(IDictionary<string, object> memory) => Engine.Save(memory);

    public virtual void Restore(IReadOnlyDictionary<string, object> memory)
    {
        Engine.Restore(memory);
        Clock.Value = Time;
    }

    public virtual void Report(IDictionary<string, double> counts) => Engine.Report(counts);

    public virtual void Describe(IDictionary<string, string> record) { }

    public virtual IBatch? CreateBatch() => null;

    public void Dispose() => Block.Dispose();

    protected GlobalArray[] ArraysOf(GridBlock block, string group, Port port) =>
        [.. Model.Species.Select(one => block.Array($"{group}/{one.Name}", port[one.Index]))];

    protected void Initialise(Realisation realisation)
    {
        Block.SetRun(Model, realisation);
        Clock.Value = Block.Workspace.NanChecker.Time = 0;
        Block.Workspace.NanChecker.Clear();
        initialise.Run();
    }

    /// <summary>Looks at a run whose start is set.</summary>
    protected virtual void Review(Realisation realisation) { }

    protected virtual AdvanceStatus Step(double target, long mostSteps, bool holdBack) =>
        Engine.Advance(target, mostSteps, holdBack);

    protected void RequireFinite()
    {
        Clock.Value = Time;
        if (Engine is FixedStepper)
        {
            FiniteChecks.RequireFinite(Model, Block);
        }
    }
}
