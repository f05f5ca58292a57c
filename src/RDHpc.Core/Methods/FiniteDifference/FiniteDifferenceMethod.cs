using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Second-order finite differences on a box.</summary>
internal sealed class FiniteDifferenceMethod : IMethod
{
    public string Name => "finite-difference";

    public IReadOnlyCollection<string> Keys { get; } = ["solver.stepper", "solver.advection"];

    public IPlan Plan(Model model, Remarks remarks)
    {
        string? stepper = model.Solver.Source["stepper"]?.Choice([.. ExplicitScheme.All.Select(scheme => scheme.Name)]);
        ExplicitScheme scheme = ExplicitScheme.All.FirstOrDefault(scheme => scheme.Name == stepper)
            ?? (model.Time.Step is null ? ExplicitScheme.DormandPrince : ExplicitScheme.RungeKutta4);
        if (scheme.Region is not null && model.Time.Source["tolerance"] is { } tolerance)
        {
            remarks.Note(
                $"{tolerance.KeyLocation}: time.tolerance has no effect on {scheme.Name}, whose step is fixed."
            );
        }

        Advection advection = model.Solver.Source["advection"]?.Choice<Advection>() ?? Advection.Central;
        return new ExplicitPlan(new Discretisation(model, new Grid(model.Domain), advection), scheme);
    }
}

internal sealed record ExplicitPlan(Discretisation Problem, ExplicitScheme Scheme) : IPlan
{
    public string Stepper => Scheme.Name;

    public bool RunsOnGpu => true;

    public double Unknowns => (double)Problem.Grid.Whole.Count * Problem.Equations.Components;

    /// <summary>True if the time appears where a small change of it can make a jump or a kink.</summary>
    public bool Switches =>
        Problem
            .Equations.Constrain(Problem.Equations.Rates, Running.Time)
            .Nodes()
            .Any(node =>
                (node.Op.IsCondition() || node.Op is Op.Floor or Op.Min or Op.Max or Op.Abs)
                && node.DependsOn(Dependence.Time)
                && !node.DependsOn(Dependence.State)
            );

    public Share Divide(int ranks)
    {
        Partition partition = Problem.Grid.Split(ranks, Problem.Reach);
        string split =
            $"{Problem.Grid.Shape(partition.Blocks)} blocks of at most {Problem.Grid.Shape(partition.LargestBlock)} points";
        return new Share(
            ranks == 1 ? $"one block of {Problem.Grid.Shape(partition.LargestBlock)} points" : split,
            new Shape(partition.LargestBlock, Problem.Reach).Bytes(Scheme.Fields * Problem.Equations.Components)
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new ExplicitSolver(this, ranks, device, remarks);

    public IPlan Sample(long points) =>
        this with
        {
            Problem = new Discretisation(Problem.Model, Problem.Grid.Sample(points), Problem.Advection),
        };

    /// <summary>A rank's block, with memory for the state.</summary>
    public GridBlock CreateBlock(Communicator ranks, Device device, int lanes = 1, int layers = 1)
    {
        Partition partition = Problem.Grid.Split(ranks.Size, Problem.Reach);
        var block = new GridBlock(
            Problem.Grid,
            partition,
            new Shape(partition.LargestBlock, Problem.Reach, lanes, layers),
            ranks,
            device
        );
        block.Workspace.Allocate(RateEquations.State, Problem.Equations.Components);
        return block;
    }

    public Stepper CreateStepper(GridBlock block) =>
        Scheme.Create(
            block,
            Problem.Equations,
            new StepControl(Problem.Model.Time.Tolerance, Problem.Model.Time.Step ?? double.PositiveInfinity, Switches)
        );
}
