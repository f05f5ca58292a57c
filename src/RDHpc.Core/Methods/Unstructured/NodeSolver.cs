using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Unstructured;

/// <summary>Steps the values at the nodes of a mesh or a graph.</summary>
internal sealed class NodeSolver : SteppedSolver
{
    private const string Stationary = "graph/stationary";

    private readonly NodePlan plan;
    private readonly NodeBlock nodes;
    private readonly NodeEquations terms;
    private readonly NodeFiles files;
    private readonly Func<double[]> observe;

    public NodeSolver(
        NodePlan plan,
        NodeBlock nodes,
        NodeEquations terms,
        RateEquations equations,
        Integrator stepper,
        Remarks remarks
    )
        : base(
            plan.Stepping,
            nodes.Block,
            stepper,
            equations.Constrain([.. plan.Space.Model.Species.Select(species => nodes.Translate(species.Initial))], 0),
            nodes.Translate,
            remarks
        )
    {
        this.plan = plan;
        this.nodes = nodes;
        this.terms = terms;
        files = new NodeFiles(nodes, plan.Space.Shown);
        observe = plan.Space.Observer(nodes);
        Geometry = [.. plan.Space.Geometry(files)];
        if (
            Model.Domain.Graph is not null
            && Model.Species.FirstOrDefault(species => species.IsFractional() && species.Moves()) is { } fractional
        )
        {
            files.Stage(Stationary, terms[fractional].Spectrum.Stationary, 0);
            Geometry = [.. Geometry, files.Array(Stationary)];
        }
    }

    public override IReadOnlyList<GlobalArray> Geometry { get; }

    public override IReadOnlyList<GlobalArray> Fields => [.. Stored([]).Select(one => files.Array(one.Path))];

    public override IReadOnlyList<GlobalArray> State =>
        [.. Stored(Engine.History).Select(one => files.Array(one.Path))];

    public override void Show() =>
        Stored([]).ForEach(one => files.Stage(one.Path, Block.Workspace[one.Port].Field, one.Component));

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        FirstStep = double.PositiveInfinity;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            FirstStep = Math.Min(FirstStep, plan.Stepping.Step(Most, FastestDecay, Remarks));
        }

        // A point outside the mesh is refused before anything is written.
        _ = Model.Observables.Select(one => one.Value).AllSymbols<Reduction>().Any(one => one.Kind == ReductionKind.At)
            ? observe()
            : null;
        return
        [
            plan.IsExact
                ? new("step", "none: each output time is reached from the start")
                : plan.Stepping.Describe(FirstStep),
        ];
    }

    public override ReadOnlySpan<double> Observe() => observe();

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);

        Stored(Engine.History).ForEach(one => files.Stage(one.Path, Block.Workspace[one.Port].Field, one.Component));
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        Stored(Engine.History).ForEach(one => files.Unstage(one.Path, Block.Workspace[one.Port].Field, one.Component));
        base.Restore(memory);
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["nodes"] = plan.Space.Count;
        foreach (
            Species species in plan.Exponential is null
                ? []
                : Model.Species.Where(species => terms[species].Function is not null)
        )
        {
            string suffix = Model.Species.Count == 1 ? "" : $"_{species.Name}";
            terms[species].Function!.Report(counts, suffix);
            terms[species].Spectrum.Report(counts, suffix);
            counts[$"shifted_solves{suffix}"] = terms[species].Pencil.Solves;
            counts[$"shifted_iterations{suffix}"] = terms[species].Pencil.Iterations;
        }
    }

    public override void Describe(IDictionary<string, string> record) =>
        record["partitioner"] = nodes.IsSplitByMetis ? "METIS" : "bisection";

    private List<(string Path, Port Port, int Component)> Stored(IEnumerable<Port> history) =>
        [
            .. from port in history.Prepend(RateEquations.State)
            from species in Model.Species
            select ($"{(port == RateEquations.State ? "fields" : port.Name)}/{species.Name}", port, species.Index),
        ];

    private double Most(Expr expression) =>
        nodes.Translate(expression) is var value && value.DependsOn(Dependence.Space)
            ? new Measurements(Block, [new Reduction(ReductionKind.Max, If(IsFinite(value), value, 0))]).Take()[0]
            : new Measurements(Block, [value]).Take()[0];

    /// <summary>Krylov's estimate comes from below.</summary>
    private double FastestDecay(Species species) =>
        species.Moves() ? 1.01 * Most(NodeSpace.Factor(species)) * terms[species].Spectrum.Highest : 0;
}
