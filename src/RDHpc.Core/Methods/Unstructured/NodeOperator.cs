using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// The transport of one species on its free nodes, for the present parameters. Each part is made when first used.
/// </summary>
internal sealed class NodeOperator(NodePlan plan, NodeBlock nodes, Species species, Remarks remarks)
{
    private readonly HashSet<int> given = [.. plan.Space.Given(species).SelectMany(wall => wall.Nodes)];

    /// <summary>With the rows and columns of the given values.</summary>
    public CsrMatrix Stiffness =>
        field ??=
            plan.Space.Stiffness(species, nodes.Block.Scalars) is var matrix && matrix.Values.All(double.IsFinite)
                ? matrix
                : throw new InputException(
                    species.LocationOf("diffusion"),
                    $"The diffusion or velocity of {species.Name} is NaN or infinite inside a cell. Make it finite there."
                );

    public SparsePencil Pencil =>
        field ??= new(
            nodes.Block,
            nodes.Owners,
            Free(Stiffness, 0),
            plan.Space.Mass is { } mass ? Free(mass, 1) : null,
            plan.Space.IsSymmetric(species),
            plan.Solver
        );

    /// <summary>The solves are well within the tolerance of what is built on them.</summary>
    public Spectrum Spectrum =>
        field ??= new(
            new Vectors(nodes.Block, 1),
            Numerics.MatrixFunctions.Pencil.Of(Pencil, Math.Max(plan.Krylov.Tolerance / 100, 1e-14)),
            given.Count == 0,
            plan.Space.Count - given.Count,
            Fill
        );

    /// <summary>Null if there is nothing to act on.</summary>
    public IMatrixFunction? Function =>
        field ??=
            !species.Moves() || given.Count == plan.Space.Count ? null
            : plan.Series is { } series ? new DeflatedSeries(Spectrum, series, remarks)
            : new RationalKrylov(Spectrum, plan.Krylov, remarks);

    private CsrMatrix Free(CsrMatrix matrix, double diagonal)
    {
        bool[] isGiven = new bool[matrix.Rows];
        given.ToList().ForEach(node => isGiven[node] = true);
        return given.Count == 0
            ? matrix
            : matrix.Map(
                (row, column, value) =>
                    !isGiven[row] && !isGiven[column] ? value
                    : row == column ? diagonal
                    : 0
            );
    }

    private void Fill(Field vector, Func<int, double> value)
    {
        Span<double> own = nodes[vector, 0];
        for (int place = 0; place < own.Length; place++)
        {
            own[place] = given.Contains(nodes.Owners.Own[place]) ? 0 : value(nodes.Owners.Own[place]);
        }
    }
}
