using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.RungeKutta;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

internal sealed record FiniteDifferencePlan(FiniteDifferenceEquations Problem, Stepping Stepping) : IPlan
{
    // Newton's and multigrid's own fields with the coarser levels, and two for each of a dozen Krylov iterations.
    private const int MultigridFields = 32;

    public TimeScheme Scheme => Stepping.Scheme;

    public string Stepper => Scheme.Name;

    public bool RunsOnGpu => Scheme.IsExplicit && Maps.Length == 0;

    public double Unknowns => (double)Problem.Grid.Whole.Count * Problem.Equations.Components;

    public Mapped[] Maps =>
        [.. Problem.Equations.Rates.Concat(Problem.Initial).Concat(Problem.Observables).AllSymbols<Mapped>()];

    private Model Model => Problem.Model;

    /// <summary>
    /// Without multigrid GMRES fills its basis. A block ILU stores its factors, their pattern and the entries.
    /// </summary>
    public int SolverVectors =>
        Stepping.Solver.Preconditioner switch
        {
            Preconditioner.Multigrid => MultigridFields,
            Preconditioner.Ilu => 2 * Gmres.Restart + 3 * (2 * Problem.Grid.Dimensions + 1) * Model.Species.Count,
            _ => 2 * Gmres.Restart + 6,
        };

    public RankLoad Divide(int ranks)
    {
        Partition partition = Problem.Grid.Split(ranks, Problem.Reach);
        int fields = Scheme.Vectors + (Model.HasNoise ? 1 : 0) + (Stepping.Solves ? SolverVectors : 0);
        return new RankLoad(
            Problem.Grid.Describe(partition),
            new Shape(partition.LargestBlock, Ghosts(partition)).Bytes(
                fields * Problem.Equations.Components + Toeplitz.Fields(Maps, Problem.Grid)
            )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new FiniteDifferenceSolver(this, CreateBlock(ranks, device), remarks);

    public FiniteDifferenceSemidiscretization Semidiscretise(GridBlock block) => new(Problem, block, Stepping.Solver);

    public IPlan Sample(long points) =>
        this with
        {
            Problem = new FiniteDifferenceEquations(Model, Problem.Grid.Sample(points), Problem.Choices),
        };

    /// <summary>A rank's block, with memory for the state.</summary>
    public GridBlock CreateBlock(Communicator ranks, Device device, int lanes = 1, int layers = 1)
    {
        Partition partition = Problem.Grid.Split(ranks.Size, Problem.Reach);
        var shape = new Shape(
            partition.LargestBlock,
            device.IsAsynchronous ? Problem.Reach : Ghosts(partition),
            lanes,
            layers
        );
        var block = new GridBlock(Problem.Grid, partition, shape, ranks, device, new Scalars(shape.Runs));
        block.Workspace.Allocate(RateEquations.State, Problem.Equations.Components);
        return block;
    }

    /// <summary>Only steps that need nothing of other ranks but their halos can go several at a time.</summary>
    private Index3 Ghosts(Partition partition) =>
        Scheme is RungeKuttaScheme { IsLowStorage: true }
        && !Model.HasNoise
        && Stencils.AreLocal(Problem.Equations.Rates)
            ? DeepHalo.GhostsFor(partition, Problem.Reach)
            : Problem.Reach;
}
