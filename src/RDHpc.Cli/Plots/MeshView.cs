using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using static RDHpc.Cli.Plots.GridViews;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Values on a mesh: along a line, on faces as seen from above, or on the middle slice through a solid.
/// </summary>
internal sealed class MeshView
{
    // The corners, in VTK's order, of the simplices that each shape is cut into; by XDMF's code for it.
    private static readonly Dictionary<int, (string Name, int Corners, int[][] Simplices)> Shapes = new()
    {
        [2] = (
            "line",
            2,
            [
                [0, 1],
            ]
        ),
        [4] = (
            "triangle",
            3,
            [
                [0, 1, 2],
            ]
        ),
        [5] = (
            "quadrilateral",
            4,
            [
                [0, 1, 2],
                [0, 2, 3],
            ]
        ),
        [6] = (
            "tetrahedron",
            4,
            [
                [0, 1, 2, 3],
            ]
        ),
        [9] = (
            "hexahedron",
            8,
            [
                [0, 1, 2, 6],
                [0, 2, 3, 6],
                [0, 3, 7, 6],
                [0, 7, 4, 6],
                [0, 4, 5, 6],
                [0, 5, 1, 6],
            ]
        ),
    };

    private readonly Point[] points;
    private readonly Extent across;
    private readonly Extent up;
    private readonly double middle;

    // For each pixel: the simplex that it shows, the weights of its corners, and how high that lies.
    private readonly (int[] Corners, double[] Weights, double Height)[] pixels = new (int[], double[], double)[
        Pixels * Pixels
    ];

    private MeshView(Point[] points)
    {
        this.points = points;
        across = Extent.Of(points.Select(point => point.X)).Open;
        up = Extent.Of(points.Select(point => point.Y)).Open;
        middle = (points.Min(point => point.Z) + points.Max(point => point.Z)) / 2;
    }

    public static View Of(GlobalArray[] mesh)
    {
        Point[] points =
        [
            .. StoredRun.ReadWhole(mesh.First(array => array.Name == "points")).Chunk(3).Select(Point.From),
        ];
        int[][] simplices = [.. Simplices(mesh)];
        if (simplices[0].Length == 2)
        {
            int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(i => points[i].X)];
            return Line("x", [.. order.Select(i => points[i].X)], array =>
                StoredRun.ReadWhole(array) is var values ? [.. order.Select(i => values[i])] : []
            );
        }

        var view = new MeshView(points);
        Array.ForEach(simplices, view.Paint);
        string place = simplices[0].Length == 4 ? $", z = {Wording.Number(view.middle, 3)}" : "";
        return new("", view.Take, (title, values, _, range) =>
            new Chart(title + place, "x", "y").Map(Picture(values), view.across, view.up, range)
        );
    }

    private static IEnumerable<int[]> Simplices(GlobalArray[] mesh)
    {
        GlobalArray? mixed = mesh.FirstOrDefault(array => array.Name == "drawing");
        GlobalArray? drawn = mixed ?? mesh.First(array => array.Name.StartsWith("cells/", StringComparison.Ordinal));
        int[] numbers = Array.ConvertAll(StoredRun.ReadWhole(drawn), number => (int)number);
        int at = 0;
        while (at < numbers.Length)
        {
            var shape = mixed is null
                ? Shapes.Values.First(one => $"cells/{one.Name}" == drawn.Name)
                : Shapes[numbers[at]];
            int first =
                at
                + (
                    mixed is null ? 0
                    : shape.Corners == 2 ? 2
                    : 1
                );
            foreach (int[] simplex in shape.Simplices)
            {
                yield return Array.ConvertAll(simplex, corner => numbers[first + corner]);
            }

            at = first + shape.Corners;
        }
    }

    private double[] Take(GlobalArray array)
    {
        double[] values = StoredRun.ReadWhole(array);
        return Array.ConvertAll(pixels, pixel =>
            pixel.Corners?.Select((corner, i) => pixel.Weights[i] * values[corner]).Sum() ?? double.NaN
        );
    }

    /// <summary>
    /// A triangle is taken as the foot of an upright column, whose third weight is how far below the slice it is.
    /// </summary>
    private void Paint(int[] corners)
    {
        Point origin = points[corners[0]];
        bool isSolid = corners.Length == 4;
        Point a = points[corners[1]] - origin;
        Point b = points[corners[2]] - origin;
        Point c = isSolid ? points[corners[3]] - origin : Point.Unit(2);
        if (
            isSolid
            && (corners.All(corner => points[corner].Z < middle) || corners.All(corner => points[corner].Z > middle))
        )
        {
            return;
        }

        double volume = a.Dot(b.Cross(c));
        foreach (int row in Under(up, corners.Select(corner => points[corner].Y)))
        {
            foreach (int column in Under(across, corners.Select(corner => points[corner].X)))
            {
                Point way =
                    new Point(
                        across.Low + across.Length * (column + 0.5) / Pixels,
                        up.Low + up.Length * (row + 0.5) / Pixels,
                        middle
                    ) - origin;
                double u = way.Dot(b.Cross(c)) / volume;
                double v = way.Dot(c.Cross(a)) / volume;
                double w = way.Dot(a.Cross(b)) / volume;
                double[] weights = isSolid ? [1 - u - v - w, u, v, w] : [1 - u - v, u, v];
                ref var pixel = ref pixels[row * Pixels + column];
                pixel =
                    weights.All(weight => weight > -1e-9) && (pixel.Corners is null || -w > pixel.Height)
                        ? (corners, weights, -w)
                        : pixel;
            }
        }

        static IEnumerable<int> Under(Extent whole, IEnumerable<double> places)
        {
            int first = (int)Math.Ceiling((places.Min() - whole.Low) / whole.Length * Pixels - 0.5);
            int last = (int)Math.Floor((places.Max() - whole.Low) / whole.Length * Pixels - 0.5);
            return Enumerable.Range(first, Math.Max(last - first + 1, 0));
        }
    }
}
