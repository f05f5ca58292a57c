using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// Solves one window after another, and hands out their steps one by one. A checkpoint holds the start of its window,
/// which is then solved again.
/// </summary>
internal sealed class DoublingSolver : FixedStepLoop, ISolver
{
    private const double Vanishing = 1e-6;

    private static readonly Port Origin = new("window_start");

    private readonly DoublingPlan plan;
    private readonly Remarks remarks;
    private readonly GridBlock block;
    private readonly Window window;
    private readonly WeidemanData? transformed;
    private readonly Sweep initialise;
    private readonly Sweep beginRun;
    private readonly Sweep beginWindow;
    private readonly ReductionEvaluator observables;
    private readonly ReductionEvaluator atWalls;
    private long first;
    private bool solved;

    public DoublingSolver(DoublingPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        this.plan = plan;
        this.remarks = remarks;
        Equation equation = plan.Equation;
        Partition partition = plan.Grid.Split(ranks.Size, plan.Reach);
        block = new GridBlock(
            plan.Grid,
            partition,
            new Shape(partition.LargestBlock, plan.Reach),
            ranks,
            device,
            new Scalars()
        );
        block.Workspace.Allocate(RateEquations.State, equation.Parts);
        block.Workspace.Allocate(Origin, 2 * equation.Parts);
        window = block.Workspace.Own(new Window(plan, block, remarks));
        transformed =
            plan.Rule == DataRule.Weideman
                ? new WeidemanData(plan, block, equation.Initial, SpeciesKeys.Initial, remarks)
                : null;
        var doubled = new DoubledEquation(plan, plan.Grid);
        Expr u = equation.Read(RateEquations.State);
        initialise = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(RateEquations.State, equation.Split(doubled.Initial)),
                CheckedForNan = RateEquations.State,
                OptimiseForSize = true,
            }
        );
        beginWindow = block.Compile(Origin, equation.Split(u, doubled.Rate(u)));
        beginRun =
            plan.Rule == DataRule.Discrete ? beginWindow : block.Compile(Origin, equation.Split(u, doubled.FirstRate));
        observables = new ReductionEvaluator(
            block,
            [.. plan.Model.Observables.Select(observable => new GridFormulas(plan.Grid).Translate(observable.Value))]
        );
        atWalls = new ReductionEvaluator(
            block,
            [.. new[] { equation.Initial, equation.Source }.Select(data => ShareAtWalls(Abs(doubled.Everywhere(data))))]
        );
        Fields =
        [
            .. plan.Model.Species.Select(one => block.Array($"fields/{one.Name}", RateEquations.State[one.Index])),
        ];

        Expr ShareAtWalls(Expr size) =>
            (Expr)new Reduction(ReductionKind.Max, If(Any(plan.Grid.Walls.Select(plan.Grid.IsAt)), size, 0))
            / Max(new Reduction(ReductionKind.Max, size), 1e-300);
    }

    public double? FixedStep => Length;

    public string Stepper => plan.Stepper;

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State =>
        [
            .. Fields,
            .. Enumerable
                .Range(0, 2 * plan.Equation.Parts)
                .Select(component => block.Array($"{Origin.Name}/{component}", Origin[component])),
        ];

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        foreach (Realisation realisation in plan.Grid.Walls.Any() ? cases : [])
        {
            block.SetRun(plan.Model, realisation);
            WarnOfWalls(0);
        }

        return
        [
            new("step", Wording.Number(plan.Step) + (plan.Model.Time.Step is null ? " (chosen)" : "")),
            new(
                "window",
                $"{Wording.Count(plan.Window, "step")} at once, {(plan.Iterates ? "by GMRES" : "solved directly")}, from the {Wording.Kebab(plan.Rule)} start"
            ),
        ];
    }

    public void Start(Realisation realisation)
    {
        block.SetRun(plan.Model, realisation);
        window.Refresh();
        block.Scalars[RuntimeScalar.Time].Value = 0;
        block.Workspace.NanChecker.Time = 0;
        block.Workspace.NanChecker.Clear();
        initialise.Run();
        FiniteChecks.RequireFiniteStart(plan.Model, block);
        transformed?.Fill(0);
        beginRun.Run();
        Reset();
        Length = plan.Step;
        first = 0;
        solved = false;
    }

    public ReadOnlySpan<double> Observe()
    {
        block.Scalars[RuntimeScalar.Time].Value = Time;
        return observables.Take();
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["window_first"] = first;
        memory["window_steps"] = (long)plan.Window;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        first = (long)memory["window_first"];
        if (Length != plan.Step)
        {
            throw new InputException(
                plan.Model.StepLocation(),
                $"The checkpoint has steps of {Wording.Number(Length)}, which this end does not give. Set time.step to that."
            );
        }

        if ((long)memory["window_steps"] != plan.Window && Steps > 0)
        {
            remarks.Note(
                "The windows have another length now, so a new one begins at the checkpoint. With solver.window they do not depend on time.end."
            );
            Begin();
        }
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        window.Report(counts);
    }

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    protected override void Take(double from, double length, double to)
    {
        if (Steps == first + plan.Window)
        {
            Begin();
        }

        if (!solved)
        {
            WarnOfWalls((first + plan.Window) * plan.Step);
            block.Scalars[RuntimeScalar.Time].Value = first * plan.Step;
            window.Solve(block.Workspace[Origin].Field, first * plan.Step);
            solved = true;
        }

        window.Show(Steps + 1 - first, block.Workspace[RateEquations.State].Field);
    }

    private void Begin()
    {
        first = Steps;
        solved = false;
        block.Scalars[RuntimeScalar.Time].Value = Steps * plan.Step;
        beginWindow.Run();
    }

    private void WarnOfWalls(double time)
    {
        block.Scalars[RuntimeScalar.Time].Value = time;
        if (!plan.Grid.Walls.Any())
        {
            return;
        }

        ReadOnlySpan<double> shares = atWalls.Take();
        double initial = shares[0];
        double source = shares[1];
        if (Math.Max(initial, source) > Vanishing)
        {
            Key larger = initial > source ? SpeciesKeys.Initial : Source.Key;
            remarks.Warn(
                "walls",
                $"{plan.Equation.Species.LocationOf(larger)}: At the ends this is {Wording.Number(Math.Max(initial, source), 2)} of its "
                    + "largest value, but the solution is held at 0 there. Near them the error may grow as the grid is refined. For the whole line, use a longer interval."
            );
        }
    }
}
