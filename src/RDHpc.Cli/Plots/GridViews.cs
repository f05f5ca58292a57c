using RDHpc.Diagnostics;

namespace RDHpc.Cli.Plots;

/// <summary>A line in one dimension, a heat map in two, and the three middle slices in three.</summary>
internal static class GridViews
{
    public const int Pixels = 448;

    private const long LargestPlaneReadWhole = 1 << 22;

    /// <summary>Axes of one point are left out, and with none left there is nothing to see.</summary>
    public static View[] Of((string Name, double[] Places)[] axes) =>
        Enumerable.Range(0, axes.Length).Where(axis => axes[axis].Places.Length > 1).ToArray() switch
        {
            [] => [],
            [var only] => [Line(axes[only].Name, axes[only].Places, array => array.Read())],
            [var across, var up] => [Slice(axes, across, up, isOneOfThree: false)],
            _ => [Slice(axes, 0, 1, true), Slice(axes, 0, 2, true), Slice(axes, 1, 2, true)],
        };

    public static View Line(string axis, double[] places, Func<FrameArray, double[]> take) =>
        new(
            "",
            take,
            (title, values, spread, range) =>
                new Chart(title, axis, "").Line(places, values, spread: spread).Heights(range),
            IsLine: true
        );

    /// <summary>From the outer edge of the first point's share to that of the last.</summary>
    public static Extent Around(double[] places) =>
        new((3 * places[0] - places[1]) / 2, (3 * places[^1] - places[^2]) / 2);

    /// <summary>Rows come from the bottom.</summary>
    public static double[,] Picture(double[] pixels)
    {
        double[,] picture = new double[Pixels, Pixels];
        for (int i = 0; i < pixels.Length; i++)
        {
            picture[Pixels - 1 - i / Pixels, i % Pixels] = double.IsFinite(pixels[i]) ? pixels[i] : double.NaN;
        }

        return picture;
    }

    /// <summary>Of a large plane only the rows that a pixel falls on are read, so a grid of any size can be drawn.</summary>
    private static View Slice((string Name, double[] Places)[] axes, int across, int up, bool isOneOfThree)
    {
        int normal = 3 - across - up;
        int middle = isOneOfThree ? axes[normal].Places.Length / 2 : 0;
        int[] columns = Nearest(axes[across].Places);
        int[] rows = Nearest(axes[up].Places);
        string place = isOneOfThree ? $", {axes[normal].Name} = {Wording.Number(axes[normal].Places[middle], 3)}" : "";
        return new(isOneOfThree ? $"-{axes[across].Name}{axes[up].Name}" : "", Take, (title, pixels, _, range) =>
            new Chart(title + place, axes[across].Name, axes[up].Name).Map(
                Picture(pixels),
                Around(axes[across].Places),
                Around(axes[up].Places),
                range
            )
        );

        double[] Take(FrameArray array)
        {
            double[] pixels = new double[Pixels * Pixels];
            int width = axes[across].Places.Length;
            int height = axes[up].Places.Length;
            double[]? plane = (long)width * height <= LargestPlaneReadWhole ? ReadRows(array, 0, height) : null;
            for (int row = 0; row < Pixels; row++)
            {
                ReadOnlySpan<double> line = plane is null
                    ? ReadRows(array, rows[row], 1)
                    : plane.AsSpan(rows[row] * width, width);
                for (int column = 0; column < Pixels; column++)
                {
                    pixels[row * Pixels + column] = line[columns[column]];
                }
            }

            return pixels;
        }

        double[] ReadRows(FrameArray array, int first, int count)
        {
            long[] start = new long[3];
            long[] size = [1, 1, 1];
            start[normal] = middle;
            start[up] = first;
            size[up] = count;
            size[across] = axes[across].Places.Length;
            return array.Read(start[..array.Shape.Count], size[..array.Shape.Count]);
        }
    }

    /// <summary>The point under each pixel, on stretched axes too.</summary>
    private static int[] Nearest(double[] places)
    {
        Extent whole = Around(places);
        double[] edges = [.. places.Zip(places.Skip(1), (low, high) => (low + high) / 2)];
        int[] nearest = new int[Pixels];
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            int found = Array.BinarySearch(edges, whole.Low + whole.Length * (pixel + 0.5) / Pixels);
            nearest[pixel] = found < 0 ? ~found : found;
        }

        return nearest;
    }
}
