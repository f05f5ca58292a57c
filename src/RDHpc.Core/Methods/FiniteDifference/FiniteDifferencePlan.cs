using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;

namespace RDHpc.Methods.FiniteDifference;

internal sealed record FiniteDifferencePlan(Discretisation Problem, Stepping Stepping) : IPlan
{
    // Newton's and multigrid's own fields with the coarser levels, and two for each of a dozen Krylov iterations.
    private const int MultigridFields = 32;
    private const int LeastSteps = 1000;

    public Scheme Scheme => Stepping.Scheme;

    public string Stepper => Scheme.Name;

    public bool RunsOnGpu => Scheme.IsExplicit && Maps.Length == 0;

    public double Unknowns => (double)Problem.Grid.Whole.Count * Problem.Equations.Components;

    public Mapped[] Maps =>
        [.. Problem.Equations.Rates.Concat(Problem.Initial).Concat(Problem.Observables).AllSymbols<Mapped>()];

    private Model Model => Problem.Model;

    /// <summary>
    /// Without multigrid GMRES fills its basis. A block ILU stores its factors, their pattern and the entries.
    /// </summary>
    private int SolverFields =>
        Stepping.Preconditioner switch
        {
            Preconditioner.Multigrid => MultigridFields,
            Preconditioner.Ilu => 2 * Gmres.Restart + 3 * (2 * Problem.Grid.Dimensions + 1) * Model.Species.Count,
            _ => 2 * Gmres.Restart + 6,
        };

    /// <summary>
    /// True if the time appears where it can make a jump, a kink or a narrow pulse. Sines and plain exponentials cannot
    /// hide from an estimate of the error.
    /// </summary>
    private bool Switches =>
        Problem
            .Equations.Constrain(Problem.Equations.Rates, Running.Time)
            .Nodes()
            .Any(node =>
                node.DependsOn(Dependence.Time)
                && !node.DependsOn(Dependence.State)
                && node.Op switch
                {
                    Op.Floor or Op.Min or Op.Max or Op.Abs or Op.Tanh or Op.Cosh or Op.Erf or Op.Erfc => true,
                    Op.Exp => node[0].Partial(Running.Time).DependsOn(Dependence.Time),
                    _ => node.Op.IsCondition(),
                }
            );

    public Share Divide(int ranks)
    {
        Partition partition = Problem.Grid.Split(ranks, Problem.Reach);
        int fields = Scheme.Fields + (Model.HasNoise ? 1 : 0) + (Scheme.Solves ? SolverFields : 0);
        return new Share(
            Problem.Grid.Describe(partition),
            new Shape(partition.LargestBlock, Problem.Reach).Bytes(
                fields * Problem.Equations.Components + Toeplitz.Fields(Maps, Problem.Grid)
            )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new FiniteDifferenceSolver(this, ranks, device, remarks);

    public IPlan Sample(long points) =>
        this with
        {
            Problem = new Discretisation(Model, Problem.Grid.Sample(points), Problem.Choices),
        };

    /// <summary>A rank's block, with memory for the state.</summary>
    public GridBlock CreateBlock(Communicator ranks, Device device, int lanes = 1, int layers = 1)
    {
        Partition partition = Problem.Grid.Split(ranks.Size, Problem.Reach);
        var shape = new Shape(partition.LargestBlock, Problem.Reach, lanes, layers);
        var block = new GridBlock(Problem.Grid, partition, shape, ranks, device, new Scalars(shape.Runs));
        block.Workspace.Allocate(RateEquations.State, Problem.Equations.Components);
        return block;
    }

    public Stepper CreateStepper(GridBlock block, Remarks remarks)
    {
        bool switches = Scheme.Region is null && Model.Time.End > 0 && Switches;
        var control = new StepControl(
            Model.Time.Tolerance,
            Model.Time.Step ?? (switches ? Model.Time.End / LeastSteps : double.PositiveInfinity),
            switches
        );
        if (switches && Model.Time.Step is null)
        {
            remarks.Note(
                $"The equations may have pulses in time, so no step is longer than {Wording.Number(control.LongestStep)}. "
                    + "If some pulses are shorter, give a time.step that resolves them."
            );
        }

        var parts = new StepperParts(
            block,
            Problem.Equations,
            ImplicitForm.Of(Problem, Stepping),
            control,
            Model.Time.Step is null
        );
        Stepper stepper =
            Stepping.MaySwitch && block.Workspace.Device.Kind == "cpu"
                ? new StiffnessSwitch(parts, remarks, () => HasRoomForSolvers(block, remarks))
                : Scheme.Create(parts);
        (stepper as FixedStepper)?.Mesh = Model.Time.Mesh;
        (stepper as FixedStepper)?.Noise = Model.HasNoise
            ? new WhiteNoise(Model, block, new Differences(Model, Problem.Grid, Problem.Choices).Coefficient)
            : null;
        return stepper;
    }

    private bool HasRoomForSolvers(GridBlock block, Remarks remarks)
    {
        using Communicator node = block.Ranks.SplitByNode();
        double bytes = block.Workspace.Layout.Shape.Bytes(
            (Scheme.Fields + Scheme.Sdirk4.Fields + SolverFields) * Problem.Equations.Components
        );
        bool fits = block.Ranks.Min(bytes * node.Size <= Devices.HostMemory ? 1 : 0) == 1;
        if (!fits)
        {
            remarks.Warn(
                "stiff",
                "The model is stiff, but sdirk4 does not fit in memory, so dormand-prince goes on. More nodes would be faster."
            );
        }

        return fits;
    }
}
