using RDHpc.Diagnostics;
using static RDHpc.Cli.Plots.GridViews;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Values on a mesh: along a line, on faces as seen from above, or on the middle slice through a solid.
/// </summary>
internal sealed class MeshView
{
    // The corners, in VTK's order, of the simplices that each shape is cut into; by XDMF's code for it.
    // csharpier-ignore
    private static readonly Dictionary<int, (string Name, int Corners, int[][] Simplices)> Shapes = new()
    {
        [2] = ("line", 2, [[0, 1]]),
        [4] = ("triangle", 3, [[0, 1, 2]]),
        [5] = ("quadrilateral", 4, [[0, 1, 2], [0, 2, 3]]),
        [6] = ("tetrahedron", 4, [[0, 1, 2, 3]]),
        [9] = ("hexahedron", 8, [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]),
    };

    private readonly Vector3D[] points;
    private readonly Extent across;
    private readonly Extent up;
    private readonly double middle;

    // For each pixel: the simplex that it shows, the weights of its corners, and how high that lies.
    private readonly (int[] Corners, double[] Weights, double Height)[] pixels = new (int[], double[], double)[
        Pixels * Pixels
    ];

    private MeshView(Vector3D[] points)
    {
        this.points = points;
        across = Extent.Of(points.Select(point => point.X)).Open;
        up = Extent.Of(points.Select(point => point.Y)).Open;
        middle = (points.Min(point => point.Z) + points.Max(point => point.Z)) / 2;
    }

    public static View Of(IReadOnlyList<FrameArray> mesh)
    {
        double[] coordinates = mesh.First(array => array.Name() == "points").Read();
        Vector3D[] points = [.. coordinates.Chunk(3).Select(place => new Vector3D(place[0], place[1], place[2]))];
        int[][] simplices = [.. Simplices(mesh)];
        if (simplices[0].Length == 2)
        {
            int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(i => points[i].X)];
            return Line("x", [.. order.Select(i => points[i].X)], array =>
            {
                double[] values = array.Read();
                return [.. order.Select(i => values[i])];
            });
        }

        var view = new MeshView(points);
        Array.ForEach(simplices, view.Paint);
        string place = simplices[0].Length == 4 ? $", z = {Wording.Number(view.middle, 3)}" : "";
        return new("", view.Take, (title, values, _, range) =>
            new Chart(title + place, "x", "y").Map(Picture(values), view.across, view.up, range)
        );
    }

    private static IEnumerable<int[]> Simplices(IReadOnlyList<FrameArray> mesh)
    {
        FrameArray? mixed = mesh.FirstOrDefault(array => array.Name() == "drawing");
        FrameArray? drawn = mixed ?? mesh.First(array => array.Name().StartsWith("cells/", StringComparison.Ordinal));
        int[] numbers = Array.ConvertAll(drawn.Read(), number => (int)number);
        int at = 0;
        while (at < numbers.Length)
        {
            var shape = mixed is null
                ? Shapes.Values.First(one => $"cells/{one.Name}" == drawn.Name())
                : Shapes[numbers[at]];
            int first = at;
            if (mixed is not null)
            {
                // In a mixed list each cell starts with its code, and a line with its number of corners too.
                first += shape.Corners == 2 ? 2 : 1;
            }

            foreach (int[] simplex in shape.Simplices)
            {
                yield return Array.ConvertAll(simplex, corner => numbers[first + corner]);
            }

            at = first + shape.Corners;
        }
    }

    private double[] Take(FrameArray array)
    {
        double[] values = array.Read();
        return Array.ConvertAll(pixels, pixel =>
            pixel.Corners?.Select((corner, i) => pixel.Weights[i] * values[corner]).Sum() ?? double.NaN
        );
    }

    /// <summary>
    /// A triangle is taken as the foot of an upright column, whose third weight is how far below the slice it is.
    /// </summary>
    private void Paint(int[] corners)
    {
        Vector3D origin = points[corners[0]];
        bool isSolid = corners.Length == 4;
        Vector3D a = points[corners[1]] - origin;
        Vector3D b = points[corners[2]] - origin;
        Vector3D c = isSolid ? points[corners[3]] - origin : new Vector3D(0, 0, 1);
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
                Vector3D way =
                    new Vector3D(
                        across.Low + across.Length * (column + 0.5) / Pixels,
                        up.Low + up.Length * (row + 0.5) / Pixels,
                        middle
                    ) - origin;
                double u = way.Dot(b.Cross(c)) / volume;
                double v = way.Dot(c.Cross(a)) / volume;
                double w = way.Dot(a.Cross(b)) / volume;
                double[] weights = isSolid ? [1 - u - v - w, u, v, w] : [1 - u - v, u, v];
                ref var pixel = ref pixels[row * Pixels + column];
                if (weights.All(weight => weight > -1e-9) && (pixel.Corners is null || -w > pixel.Height))
                {
                    pixel = (corners, weights, -w);
                }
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
