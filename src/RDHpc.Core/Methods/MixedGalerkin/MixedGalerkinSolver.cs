using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>Solves for one species in each step: first the integral equation, then the fractional one.</summary>
internal sealed class MixedGalerkinSolver : ISolver
{
    private static readonly Port Intermediate = new("intermediate");

    private readonly MixedGalerkinPlan plan;
    private readonly GridBlock block;
    private readonly (Loads Loads, LinearStage? Integral, LinearStage? Derivative)[] stages;
    private readonly LinearMap againstHats;
    private readonly Field solution;
    private readonly ReductionEvaluator observables;
    private readonly Dictionary<string, double> work = [];

    public MixedGalerkinSolver(MixedGalerkinPlan plan, Communicator ranks, Device device)
    {
        this.plan = plan;
        Partition partition = plan.Grid.Split(ranks.Size, plan.Reach);
        block = new GridBlock(
            plan.Grid,
            partition,
            new Shape(partition.LargestBlock, plan.Reach),
            ranks,
            device,
            new Scalars()
        );
        block.Workspace.Allocate(RateEquations.State, plan.Problems.Length);
        block.Workspace.Allocate(Intermediate, plan.Problems.Length);
        solution = block.Workspace.Allocate(1);
        var matrices = new GalerkinMatrices(plan.Grid);
        Expr vector = LinearMaps.Input[0];
        stages =
        [
            .. plan.Problems.Select(problem => (new Loads(block, problem), Integral(problem), Derivative(problem))),
        ];
        againstHats = LinearMaps.Compile(block, [matrices.AgainstHats(vector)]);
        observables = new ReductionEvaluator(block, plan.Observables);
        Fields =
        [
            .. plan.Model.Species.Select(one => block.Array($"fields/{one.Name}", RateEquations.State[one.Index])),
            .. plan
                .Problems.Where(one => one.HasIntermediate)
                .Select(one => block.Array($"fields/{one.IntermediateName}", Intermediate[one.Species.Index])),
        ];

        LinearStage? Integral(Problem problem)
        {
            if (problem.Exponent is null)
            {
                return null;
            }

            Expr product = matrices.Integral(problem.Exponent, vector);
            LinearSolver solver = plan.Solver == LinearSolver.Direct ? plan.Solver : LinearSolver.Cg;
            return new(block, solver, new(product, product), null);
        }

        LinearStage? Derivative(Problem problem)
        {
            if (problem.Order is null)
            {
                return null;
            }

            LinearSolver automatic = problem.IsSymmetric ? LinearSolver.Cg : LinearSolver.Cgnr;
            LinearSolver solver = plan.Solver == LinearSolver.Auto ? automatic : plan.Solver;
            return new(
                block,
                solver,
                Both(matrices.Derivative),
                plan.UsesCirculant ? Both(matrices.Preconditioner) : null
            );

            Matrix Both(Func<Expr, Expr, Expr, Expr, Expr> product) =>
                new(
                    product(problem.Order, problem.Left, problem.Right, vector),
                    product(problem.Order, problem.Right, problem.Left, vector)
                );
        }
    }

    public string Stepper => plan.Stepper;

    public double Time => 0;

    public long Steps { get; private set; }

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State => Fields;

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases) => [];

    public void Start(Realisation realisation)
    {
        block.SetRun(plan.Model, realisation);
        block.Scalars[RuntimeScalar.Time].Value = 0;
        Steps = 0;
        foreach ((Loads loads, _, _) in stages)
        {
            loads.Fill();
        }
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (; Steps < stages.Length && mostSteps > 0; Steps++, mostSteps--)
        {
            Solve((int)Steps);
        }

        return Steps < stages.Length ? AdvanceStatus.Paused : AdvanceStatus.Reached;
    }

    public ReadOnlySpan<double> Observe() => observables.Take();

    public void Save(IDictionary<string, object> memory)
    {
        memory["time"] = Time;
        memory["step"] = Steps;
    }

    public void Restore(IReadOnlyDictionary<string, object> memory) => Steps = (long)memory["step"];

    public void Report(IDictionary<string, double> counts)
    {
        foreach ((string name, double value) in work)
        {
            counts[name] = value;
        }
    }

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    private void Solve(int species)
    {
        (Loads loads, LinearStage? integral, LinearStage? derivative) = stages[species];
        string name = plan.Model.Species[species].Name;
        Field load = loads.Values;
        if (integral is not null)
        {
            Run(integral, "integral", derivative is null ? RateEquations.State : Intermediate);
            againstHats(solution, load);
        }

        if (derivative is not null)
        {
            Run(derivative, "derivative", RateEquations.State);
        }

        void Run(LinearStage stage, string kind, Port result)
        {
            stage.Solve(load, solution, plan.Tolerance, $"the {kind} stage of {name}");
            Index3 corner = block.Owned.Start;
            block.Workspace.Device.Copy(
                solution.WindowAt(0, corner),
                block.Workspace[result].Field.WindowAt(species, corner),
                block.Owned.Size
            );
            string suffix = stages.Length > 1 ? $"_{name}" : "";
            work[$"{kind}_iterations{suffix}"] = stage.Iterations;
            work[$"{kind}_residual{suffix}"] = stage.Residual;
        }
    }
}
