using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using RDHpc.Storage;

namespace RDHpc.Methods.Unstructured;

/// <summary>A mesh or a graph with any of the steppers.</summary>
internal sealed class NodeSolver : MethodOfLinesSolver
{
    // Krylov's estimate of the highest eigenvalue comes from below.
    private const double EigenvalueMargin = 1.01;

    private readonly NodePlan plan;
    private readonly NodeSemidiscretization system;
    private readonly Func<double[]> observe;

    public NodeSolver(NodePlan plan, NodeSemidiscretization system, Remarks remarks)
        : base(plan.Stepping, system, NodePlan.SolverVectors, remarks)
    {
        this.plan = plan;
        this.system = system;
        observe = plan.Space.Observer(system.Nodes);
        Geometry = [.. plan.Space.Geometry(system.Nodes.Storage), .. StationaryState()];
    }

    public override IReadOnlyList<GlobalArray> Geometry { get; }

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        var choice = new StepChoice(plan.Stepping, system, Remarks);
        if (plan.UsesMatrixFunctions && plan.Stepping.Scheme.Implicitness == Implicitness.Exponential)
        {
            choice = new StepChoice(plan.Stepping, system, Remarks) { ExplicitTerms = system.Remainder };
        }

        FirstStep = double.PositiveInfinity;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            FirstStep = Math.Min(FirstStep, choice.Choose(species => SpectralRadius(species, choice)));
        }

        // A point outside the mesh is refused before anything is written.
        IEnumerable<Reduction> reductions = Model.Observables.Select(one => one.Value).AllSymbols<Reduction>();
        if (reductions.Any(reduction => reduction.Kind == ReductionKind.At))
        {
            observe();
        }

        return [plan.Stepping.Describe(FirstStep)];
    }

    public override ReadOnlySpan<double> Observe() => observe();

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["nodes"] = plan.Space.Count;
        foreach (Species species in plan.UsesMatrixFunctions ? Model.Species : [])
        {
            system.OperatorOf(species).Report(counts, Model.Species.Count == 1 ? "" : $"_{species.Name}");
        }
    }

    public override void Describe(IDictionary<string, string> record) =>
        record["partitioner"] = system.Nodes.IsSplitByMetis ? "METIS" : "bisection";

    /// <summary>Collective. On a graph with a fractional order, the state that diffusion alone would reach.</summary>
    private IEnumerable<GlobalArray> StationaryState()
    {
        Species? fractional = Model.Species.FirstOrDefault(species => species.IsFractional() && species.Moves());
        if (Model.Domain.Graph is null || fractional is null)
        {
            return [];
        }

        Field state = system.OperatorOf(fractional).Spectrum.Stationary;
        var stored = new StoredField("graph/stationary", 0, () => [state]);
        Subdomain.Storage.Gather(stored);
        return [Subdomain.Storage.Array(stored)];
    }

    private double SpectralRadius(Species species, StepChoice choice)
    {
        if (!species.Moves())
        {
            return 0;
        }

        double power = Subdomain.Scalars.Evaluate(species.Order[0]) / 2;
        double highest = Math.Pow(system.OperatorOf(species).Spectrum.Highest, power);
        return EigenvalueMargin * choice.Largest(NodeSpace.Factor(species)) * highest;
    }
}
