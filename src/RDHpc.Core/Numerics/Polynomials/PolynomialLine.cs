using System.Collections.Concurrent;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Numerics.Polynomials;

internal enum LineMatrix
{
    Derivative,

    /// <summary>The divergence of a flux. In Galerkin's form it leaves out what passes the walls.</summary>
    Divergence,

    /// <summary>The Laplacian, or minus the fractional one.</summary>
    Diffusion,

    /// <summary>The magnitudes of its entries.</summary>
    Magnitudes,

    /// <summary>To the eigenvectors of the diffusion with its walls, and back.</summary>
    ToModes,
    FromModes,

    /// <summary>A diagonal of their rates of decay.</summary>
    Decay,

    /// <summary>
    /// For collocation: replaces a given outward slope, in a wall's place, by the value that it leads to.
    /// </summary>
    Closure,

    /// <summary>To the coefficients of the Bernstein basis, and back.</summary>
    ToBernstein,
    FromBernstein,
}

/// <summary>One species' polynomials along one axis.</summary>
/// <param name="IsGalerkin">False for collocation in the Bernstein basis.</param>
/// <param name="IsDirichletBelow">
/// True if the value on the lower wall is given; as is <paramref name="IsDirichletAbove"/>.
/// </param>
internal sealed record PolynomialLine(
    int Axis,
    Nodes Nodes,
    bool IsGalerkin,
    bool IsDirichletBelow,
    bool IsDirichletAbove,
    OperatorKind Kind,
    Expr Order
)
{
    private const int MostKept = 16;

    // Threads, the maps of one line and most runs of an ensemble share these.
    private readonly ConcurrentDictionary<double, Lazy<LineOperators>> kept = [];

    /// <summary>The symbol for a matrix times a formula.</summary>
    public Expr Apply(LineMatrix matrix, Expr operand) => new Map(this, matrix).Of(operand);

    public LineOperators Operators(Scalars values)
    {
        if (kept.Count > MostKept)
        {
            kept.Clear();
        }

        return kept.GetOrAdd(values.Evaluate(Order), order => new(() => new(this, order))).Value;
    }

    private sealed record Map(PolynomialLine Line, LineMatrix Matrix) : GridMap
    {
        public override Action<Field, Field> Bind(GridBlock block)
        {
            var product = new AxisProduct(block.Workspace, block.Ranks, Line.Axis, block.Partition, block.Partition);
            long epoch = -1;
            LineOperators? loaded = null;
            return (input, output) =>
            {
                LineOperators? now = epoch == block.Workspace.Epoch ? loaded : Line.Operators(block.Scalars);
                if (now != loaded)
                {
                    product.Load(now![Matrix]);
                    loaded = now;
                }

                epoch = block.Workspace.Epoch;
                product.Apply(Tile.Of(block, input), Tile.Of(block, output));
            };
        }
    }
}
