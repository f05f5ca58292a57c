using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Parallel;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Polynomials;

/// <summary>The nodes of a model's polynomials as a grid, and its expressions as formulas there.</summary>
internal sealed class PolynomialSpace
{
    private readonly PolynomialLine[][] lines;
    private readonly GridFormulas formulas;

    public PolynomialSpace(Model model, Nodes[] nodes, bool isGalerkin)
    {
        Model = model;
        Nodes = nodes;
        IsGalerkin = isGalerkin;
        Grid = new Grid(model.Domain with { Axes = [.. nodes.Select(line => line.Axis)] });
        formulas = new GridFormulas(Grid, Differentiate, Interpolate);
        Dictionary<(int, bool, bool, OperatorKind, Expr), PolynomialLine> shared = [];
        lines = [.. model.Species.Select(species => Grid.Axes.Select(axis => Line(species, axis)).ToArray())];

        PolynomialLine Line(Species species, int axis)
        {
            bool below = HasGivenValue(species, new(axis, false));
            bool above = HasGivenValue(species, new(axis, true));
            var key = (axis, below, above, KindOf(species), species.OrderAlong(axis));
            shared.TryAdd(
                key,
                new(axis, nodes[axis], isGalerkin, below, above, KindOf(species), species.OrderAlong(axis))
            );
            return shared[key];
        }
    }

    public Model Model { get; }

    public Nodes[] Nodes { get; }

    public bool IsGalerkin { get; }

    public Grid Grid { get; }

    public PolynomialLine this[Species species, int axis] => lines[species.Index][axis];

    /// <summary>At order 2 every operator is the Laplacian, and may have any walls.</summary>
    public static OperatorKind KindOf(Species species) =>
        species.Order.All(order => order == Expr.Constant(2)) ? OperatorKind.Spectral : species.Operator.Kind;

    /// <summary>A species that does not move has no walls.</summary>
    public static bool HasGivenValue(Species species, Side side) =>
        species.Moves() && species.Boundaries[side.Index] is Dirichlet;

    /// <summary>Slabs if there are enough of them, so that only the last axis needs transposes.</summary>
    public static Partition Split(Grid grid, int ranks) =>
        grid.Dimensions > 1 && grid.Whole.End[grid.Dimensions - 1] >= ranks
            ? new(grid.Whole.Size, new Index3(1, 1, 1).With(grid.Dimensions - 1, ranks))
            : grid.Split(ranks, default);

    /// <summary>A rank's block of this or another grid, with memory for the species.</summary>
    public GridBlock CreateBlock(Grid grid, Communicator ranks, Device device, Scalars scalars)
    {
        Partition partition = Split(grid, ranks.Size);
        var block = new GridBlock(grid, partition, new Shape(partition.LargestBlock, default), ranks, device, scalars);
        block.Workspace.Allocate(RateEquations.State, Model.Species.Count);
        return block;
    }

    /// <summary>The space of twice the degree, in which products of two species are exact.</summary>
    public PolynomialSpace Finer() =>
        new(
            Model,
            [
                .. Nodes.Select(line => new Nodes(
                    NodeFamily.GaussLobatto,
                    2 * line.Degree,
                    line.Places[0],
                    line.Places[^1]
                )),
            ],
            isGalerkin: true
        );

    public Expr Translate(Expr expression) => formulas.Translate(expression, tableAxes: 3);

    public Expr Slope(int axis, Expr values) => lines[0][axis].Apply(LineMatrix.Derivative, values);

    private Expr Differentiate(Derivative derivative) =>
        Enumerable
            .Range(0, derivative.Order)
            .Aggregate((Expr)RateEquations.State[derivative.Of.Species], (values, _) => Slope(derivative.Axis, values));

    /// <summary>The barycentric formula. On a node itself, that node outweighs all others.</summary>
    private Expr Interpolate(Reduction probe)
    {
        Expr weight = Product(
            probe.Point.Select(
                (place, axis) =>
                    (Expr)new Port("barycentric", Symbol.Along(axis), Table: new Barycentric(Nodes[axis], axis))[0]
                    / (
                        If(
                            Equal(place, Grid.Coordinate(axis)),
                            1e-60,
                            (place - Grid.Coordinate(axis)) / Nodes[axis].Length
                        )
                    )
            )
        );
        return (Expr)new Reduction(ReductionKind.Sum, weight * probe.Operand)
            / new Reduction(ReductionKind.Sum, weight);
    }

    private sealed record Barycentric(Nodes Nodes, int Axis) : IndexTable(Axis)
    {
        public override double At(long index) => Nodes.Barycentric.ElementAtOrDefault((int)index);
    }
}
