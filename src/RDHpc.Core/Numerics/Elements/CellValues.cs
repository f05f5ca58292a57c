using RDHpc.Domains;

namespace RDHpc.Numerics.Elements;

/// <summary>The geometry and the polynomials at the places of a rule, in one cell after another.</summary>
internal sealed class CellValues(ElementSpace space, ElementBlock block, QuadratureRule rule)
{
    private readonly Point[][] referenceGradients = [.. rule.Places.Select(block.Reference.Gradients)];
    private readonly (Point X, Point Y, Point Z)[] inverseJacobians = new (Point, Point, Point)[rule.Places.Length];

    public int Count => rule.Places.Length;

    /// <summary>By place, then by node.</summary>
    public double[][] Values { get; } = [.. rule.Places.Select(block.Reference.Values)];

    public Point[] Places { get; } = new Point[rule.Places.Length];

    /// <summary>The volume that each place stands for; on a face, the area.</summary>
    public double[] Weights { get; } = new double[rule.Places.Length];

    /// <summary>For each node.</summary>
    public int[] Unknowns { get; } = new int[block.Reference.Nodes.Length];

    public string[] Regions { get; private set; } = [];

    /// <summary>A line or a surface may lie in a larger space. Slopes are then along it.</summary>
    public void Enter(int cell)
    {
        ReadOnlySpan<int> points = block[cell];
        int dimension = block.Cells.Shape.Dimension;
        Regions = space.Mesh.Classes[block.Cells.Classes[cell]];
        for (int q = 0; q < Count; q++)
        {
            Point origin = space.Places[points[0]];
            Point place = default;

            // The columns of the Jacobian of the map from the reference cell.
            Point a = default;
            Point b = default;
            Point c = default;
            for (int node = 0; node < points.Length; node++)
            {
                Point offset = space.Places[points[node]] - origin;
                Point slope = referenceGradients[q][node];
                place += Values[q][node] * offset;
                a += slope.X * offset;
                b += slope.Y * offset;
                c += slope.Z * offset;
                Unknowns[node] = space.Unknowns[points[node]];
            }

            if (dimension == 2)
            {
                c = a.Cross(b) / a.Cross(b).Length;
            }

            double determinant;
            if (dimension == 1)
            {
                determinant = a.Length;
                inverseJacobians[q] = (a / a.Dot(a), default, default);
            }
            else
            {
                determinant = a.Cross(b).Dot(c);
                double inverse = 1 / determinant;
                inverseJacobians[q] = (inverse * b.Cross(c), inverse * c.Cross(a), inverse * a.Cross(b));
            }

            Places[q] = origin + place;
            Weights[q] = rule.Weights[q] * Math.Abs(determinant);
            if (rule.Outward != default)
            {
                // The area of a face follows from Nanson's formula.
                Weights[q] *= InSpace(q, rule.Outward).Length;
            }
        }
    }

    public Point Gradient(int place, int node) => InSpace(place, referenceGradients[place][node]);

    /// <summary>Outward, on a face.</summary>
    public Point Normal(int place) => InSpace(place, rule.Outward) / InSpace(place, rule.Outward).Length;

    /// <summary>The move in the unit cell that comes nearest to one in space.</summary>
    public Point InUnitCell(int place, Point move) =>
        new(
            inverseJacobians[place].X.Dot(move),
            inverseJacobians[place].Y.Dot(move),
            block.Cells.Shape.Dimension == 3 ? inverseJacobians[place].Z.Dot(move) : 0
        );

    private Point InSpace(int place, Point slope) =>
        slope.X * inverseJacobians[place].X + slope.Y * inverseJacobians[place].Y + slope.Z * inverseJacobians[place].Z;
}
