using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <param name="OnCoefficients">Reactions act on the Bernstein coefficients.</param>
internal sealed record PolynomialPlan(PolynomialSpace Space, Stepping Stepping, bool OnCoefficients) : IPlan
{
    // A short Krylov basis; and for each axis, the results and buffers of the maps.
    public const int SolverVectors = 20;
    private const int FieldsPerAxis = 10;

    public string Stepper => Stepping.Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Space.Grid.Whole.Count * Components;

    public double FrameValues => (double)Output.Whole.Count * Components;

    public Grid Output => new(Space.Model.Domain);

    private int Components => Space.Model.Species.Count;

    public PolynomialEquations EquationsFor(Implicitness implicitness) => new(Space, OnCoefficients, implicitness);

    public RankLoad Divide(int ranks)
    {
        Partition nodes = PolynomialSpace.Split(Space.Grid, ranks);
        int dimensions = Space.Grid.Dimensions;
        int fields = Stepping.Scheme.Vectors + SolverVectors + FieldsPerAxis * dimensions + (2 << dimensions);
        return new RankLoad(
            $"{Space.Grid.Describe(nodes)}, for degree {string.Join(" x ", Space.Nodes.Select(line => line.Degree))}",
            new Shape(nodes.LargestBlock, default).Bytes(fields * Components)
                + new Shape(PolynomialSpace.Split(Output, ranks).LargestBlock, default).Bytes(Components + 2)
                + Space
                    .Nodes.Select(
                        (line, axis) => sizeof(double) * line.Degree * (16.0 * line.Degree + 2 * Output[axis].Points)
                    )
                    .Sum()
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks)
    {
        GridBlock block = Space.CreateBlock(Space.Grid, ranks, device, new Scalars());
        return new PolynomialSolver(this, new PolynomialSemidiscretization(this, block), remarks);
    }

    public IPlan Sample(long points) => this;
}
