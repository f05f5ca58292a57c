using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>How the half Laplacian of the data is found.</summary>
internal enum DataRule
{
    /// <summary>
    /// As the root of the three-point Laplacian, which excites no growing solution of the doubled equation.
    /// </summary>
    Discrete,
    Spectral,
    Weideman,
    Formula,
}

/// <summary>u_t = −Diffusion·Λu + Drift·u_x + Growth·u + Source. All but the drift may be complex.</summary>
internal sealed record Equation(Species Species, Expr Diffusion, Expr Drift, Expr Growth, Expr Source, Expr Initial)
{
    /// <summary>The real numbers in one value.</summary>
    public int Parts => Species.Partner is null ? 1 : 2;

    /// <summary>One value from the components of a port that start at this one.</summary>
    public Expr Read(Port port, int first = 0) =>
        Parts == 1 ? port[first] : ComplexAlgebra.Pair(port[first], port[first + 1]);

    public IEnumerable<Expr> Split(params Expr[] values) =>
        values.SelectMany(value => new[] { value.Re(), value.Im() }.Take(Parts));
}

/// <param name="Window">The number of steps that are solved together.</param>
internal sealed record DoublingPlan(Model Model, Grid Grid, Equation Equation, int Window, DataRule Rule) : IPlan
{
    // Of the window's size: its right side, solution and residual, the data, and the buffers of the transforms.
    private const int Fields = 12;

    /// <summary>Of Weideman's series. Null takes as many as it needs.</summary>
    public int? Modes { get; init; }

    public required bool Iterates { get; init; }

    /// <summary>That of ω, or null for no preconditioner.</summary>
    public required double? Angle { get; init; }

    public required double Tolerance { get; init; }

    public string Stepper => "boundary-value";

    public bool RunsOnGpu => false;

    public double Step => Model.Time.Step ?? Model.NaturalStep;

    public double Unknowns => 2 * FrameValues * Window;

    public double FrameValues => (double)Grid.Whole.Count * Equation.Parts;

    /// <summary>GMRES restarts only where its basis would pass 2 GB over all ranks.</summary>
    public int Restart => (int)Math.Clamp((1 << 28) / Unknowns, 30, 500);

    /// <summary>The line, or the one well-mixed point, by the steps of a window.</summary>
    public Grid SpaceTime =>
        new(
            Grid.Domain with
            {
                Axes =
                [
                    Grid.Dimensions == 0 ? new(0, 1, 1, Centering.Cell, true) : Grid[0],
                    new(0, Window, Window, Centering.Cell, false),
                ],
            }
        );

    public Index3 Reach => new(Grid.Dimensions == 0 ? 0 : 2, 0, 0);

    public RankLoad Divide(int ranks)
    {
        Partition partition = Grid.Split(ranks, Reach);
        return new RankLoad(
            $"{Grid.Describe(partition)}, by {Wording.Count(Window, "step")}",
            new Shape(partition.LargestBlock with { Y = Window }, Reach).Bytes(
                2 * Equation.Parts * (Fields + (Iterates ? Restart : 0))
            )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new DoublingSolver(this, ranks, device, remarks);

    public IPlan Sample(long points) => this with { Grid = Grid.Sample(points / Window + 4) };
}
