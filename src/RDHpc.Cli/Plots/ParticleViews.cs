using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Particles as dots before their membranes: along a line, in the plane, or from above and from the side.
/// </summary>
internal static class ParticleViews
{
    private const int MostShown = 20_000;

    public static IEnumerable<(string Name, Func<StoredFile, string, Chart> Draw)> Of(
        StoredFile last,
        IEnumerable<string> frames
    )
    {
        int dimensions = (int)Arrays(last, "particles", "position").First().Points.X;
        List<double[]> all = [.. Arrays(last, "surfaces", "points").SelectMany(Places)];
        foreach (string frame in frames)
        {
            using StoredFile file = StoredRun.OpenFrame(frame);
            all.AddRange(Arrays(file, "particles", "position").SelectMany(Places));
        }

        Extent[] box =
        [
            .. last.ArraysIn("grid")
                .Select(StoredRun.ReadWhole)
                .Select(
                    (grid, axis) =>
                        grid.Length > 1 ? GridViews.Around(grid) : Extent.Of(all.Select(place => place[axis])).Open
                ),
        ];
        return Enumerable
            .Range(1, Math.Max(dimensions - 1, 1))
            .Select(up =>
                (
                    dimensions < 3 ? "particles" : $"particles-x{"xyz"[up]}",
                    (Func<StoredFile, string, Chart>)((file, title) => Draw(file, title, up, box))
                )
            );
    }

    private static IEnumerable<GlobalArray> Arrays(StoredFile file, string group, string name) =>
        file.ArraysIn(group).Where(array => array.Path.EndsWith($"/{name}", StringComparison.Ordinal));

    /// <summary>Ids are dealt without regard to place, so the first ones are a fair sample.</summary>
    private static double[][] Places(GlobalArray array)
    {
        bool isSample = array.Path.StartsWith("particles", StringComparison.Ordinal);
        var box = array.Whole.With(1, 0, isSample ? Math.Min(array.Points.Y, MostShown) : array.Points.Y);
        double[] values = new double[box.Count];
        if (values.Length > 0)
        {
            array.Read(box, values);
        }

        return [.. values.Chunk((int)array.Points.X)];
    }

    private static Chart Draw(StoredFile file, string title, int up, Extent[] box)
    {
        var chart = new Chart(title, "x", up < box.Length ? "xyz"[up..(up + 1)] : "");
        foreach (double[][] membrane in Arrays(file, "surfaces", "points").Select(Places))
        {
            chart.Dots(
                [.. membrane.Select(place => place[0])],
                [.. membrane.Select(place => place[up])],
                "",
                isBackdrop: true
            );
        }

        GlobalArray[] species = [.. Arrays(file, "particles", "position")];
        foreach ((int row, GlobalArray one) in species.Index())
        {
            double[][] places = Places(one);
            chart.Dots(
                [.. places.Select(place => place[0])],
                [.. places.Select(place => up < box.Length ? place[up] : row)],
                one.Path.Split('/')[1]
            );
        }

        return chart.Frame(box[0], up < box.Length ? box[up] : new(-0.5, species.Length - 0.5));
    }
}
