using RDHpc.Domains;

namespace RDHpc.Numerics.Elements;

/// <summary>The geometry and the polynomials at the places of a rule, in one cell after another.</summary>
internal sealed class CellValues(ElementSpace space, ElementBlock block, Rule rule)
{
    private readonly Point[][] unitSlopes = [.. rule.Places.Select(block.Reference.Slopes)];
    private readonly (Point X, Point Y, Point Z)[] duals = new (Point, Point, Point)[rule.Places.Length];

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
            Point a = default;
            Point b = default;
            Point c = default;
            for (int node = 0; node < points.Length; node++)
            {
                Point offset = space.Places[points[node]] - origin;
                Point slope = unitSlopes[q][node];
                place = place + Values[q][node] * offset;
                a = a + slope.X * offset;
                b = b + slope.Y * offset;
                c = c + slope.Z * offset;
                Unknowns[node] = space.Unknowns[points[node]];
            }

            c = dimension == 2 ? a.Cross(b) / a.Cross(b).Length : c;
            double volume = dimension == 1 ? a.Length : a.Cross(b).Dot(c);
            duals[q] =
                dimension == 1
                    ? (a / a.Dot(a), default, default)
                    : (1 / volume * b.Cross(c), 1 / volume * c.Cross(a), 1 / volume * a.Cross(b));

            // The area of a face follows from Nanson's formula.
            (Places[q], Weights[q]) = (
                origin + place,
                rule.Weights[q] * Math.Abs(volume) * (rule.Outward == default ? 1 : InSpace(q, rule.Outward).Length)
            );
        }
    }

    public Point Slope(int place, int node) => InSpace(place, unitSlopes[place][node]);

    /// <summary>Outward, on a face.</summary>
    public Point Normal(int place) => InSpace(place, rule.Outward) / InSpace(place, rule.Outward).Length;

    /// <summary>The move in the unit cell that comes nearest to one in space.</summary>
    public Point InUnitCell(int place, Point move) =>
        new(
            duals[place].X.Dot(move),
            duals[place].Y.Dot(move),
            block.Cells.Shape.Dimension == 3 ? duals[place].Z.Dot(move) : 0
        );

    private Point InSpace(int place, Point slope) =>
        slope.X * duals[place].X + slope.Y * duals[place].Y + slope.Z * duals[place].Z;
}
