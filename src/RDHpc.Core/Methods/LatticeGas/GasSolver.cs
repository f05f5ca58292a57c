using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// One whole lattice, advanced by Monte Carlo steps: as many attempts as there are particles at its start.
/// </summary>
internal sealed class GasSolver : ISolver
{
    private readonly GasPlan plan;
    private readonly GridBlock block;
    private readonly SiteStore sites;
    private readonly InitialPlacement placement;
    private readonly RandomSequentialUpdate update;
    private readonly EventAccumulator accumulator;
    private readonly Evaluator propensities;
    private readonly ReductionEvaluator observables;
    private readonly double[] numbers;
    private bool isCounted;

    public GasSolver(GasPlan plan, GridBlock block)
    {
        this.plan = plan;
        this.block = block;
        numbers = new double[block.Owned.Count];
        block.Workspace.Allocate(CountFormulas.Counts, Model.Species.Count);
        block.Workspace.Allocate(Scratch, 1);
        sites = new SiteStore(block.Grid, Model.Species.Count, plan.Capacity);
        placement = new(plan, block, sites);
        update = new(sites, plan.Rules);
        accumulator = new(plan.Rules);
        propensities = new Evaluator([.. plan.Rules.Select(rule => rule.Propensity)], block.Scalars);
        observables = new ReductionEvaluator(block, plan.Lattice.Observables);
        Fields = plan.Lattice.Fields(block, Scratch);
    }

    public static Port Scratch { get; } = new("scratch");

    public string Stepper => plan.Stepper;

    public double Time => Steps;

    public long Steps { get; private set; }

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State => [sites.State];

    private Model Model => plan.Model;

    private double Size => Model.Solver.SystemSize * block.Grid.CellVolume * placement.OpenSites;

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        foreach (Realisation realisation in cases)
        {
            Start(realisation);
        }

        return
        [
            new("site", $"holds at most {Wording.Count(plan.Capacity, "particle")}"),
            .. plan.Rules.Select(rule => new SummaryLine("rule", new RuleDescription(Model).Of(rule))),
        ];
    }

    public void Start(Realisation realisation)
    {
        block.SetRun(Model, realisation);
        block.Scalars[RuntimeScalar.Time].Value = 0;
        ReadOnlySpan<double> values = propensities.Evaluate();
        foreach ((int number, UpdateRule rule) in plan.Rules.Index())
        {
            if (values[number] is not (>= 0 and < 1e200))
            {
                throw new InputException(
                    rule.Location,
                    $"The propensity of {rule.Name} is {Wording.Number(values[number])}. Make it finite and not negative."
                );
            }
        }

        ulong key = Philox.Key(Model.Seed, realisation.Run);
        update.SetPropensities(values);
        update.Random = new RandomStream(key, StableHash.Of("lattice gas"));
        placement.Run(key);
        accumulator.Clear();
        Steps = 0;
        isCounted = false;
    }

    public void FieldsChanged() =>
        throw new NotSupportedException(
            "its state is the list of single particles, whose order decides the path, and the fields are only their counts"
        );

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (long last = (long)Math.Round(target); Steps < last; mostSteps--)
        {
            if (mostSteps == 0)
            {
                return AdvanceStatus.Paused;
            }

            // With no move left to attempt, all further steps are alike.
            long attempts = sites.Counts.Sum(count => (long)count);
            double weight = update.TotalPropensity();
            long steps = weight > 0 ? 1 : last - Steps;
            accumulator.AddExposure(sites.Counts, steps, duration: weight > 0 ? attempts / weight : 0, Size);
            update.Attempt(attempts, accumulator.Events);
            Steps += steps;
            isCounted = false;
        }

        return AdvanceStatus.Reached;
    }

    /// <summary>It also starts the next row's sums.</summary>
    public ReadOnlySpan<double> Observe()
    {
        if (Model.Observables.Count > 0)
        {
            Show();
        }

        block.Scalars[RuntimeScalar.Time].Value = Time;
        double[] row = Ratio.Row([.. observables.Take(), .. accumulator.Events], [.. accumulator.Ratios(Size)]);
        accumulator.Clear();
        return row;
    }

    public void Save(IDictionary<string, object> memory)
    {
        memory["time"] = Time;
        memory["step"] = Steps;
        update.Random.Save(memory);
        accumulator.Save(memory);
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        Steps = (long)memory["step"];
        isCounted = false;
        update.Random = RandomStream.Restore(memory);
        accumulator.Restore(memory);
        sites.RebuildLists();
    }

    public void Report(IDictionary<string, double> counts) => counts["rules"] = plan.Rules.Count;

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    public void Show()
    {
        for (int species = 0; species < Model.Species.Count && !isCounted; species++)
        {
            sites.Count(species, numbers);
            block.Workspace[CountFormulas.Counts].Field.Write(species, block.Owned, numbers);
        }

        isCounted = true;
    }
}
