namespace RDHpc.Cli.Plots;

/// <summary>
/// Particles as dots before their membranes: along a line, in the plane, or from above and from the side.
/// </summary>
internal static class ParticleViews
{
    private const int MostShown = 20_000;

    public static IEnumerable<(string Name, Func<Frame, string, Chart> Draw)> Of(Frame[] frames)
    {
        Frame last = frames[^1];
        int dimensions = (int)Arrays(last, "particles", "position").First().Shape[0];
        List<double[]> all = [.. Arrays(last, "surfaces", "points").SelectMany(Places)];
        all.AddRange(frames.SelectMany(frame => Arrays(frame, "particles", "position")).SelectMany(Places));

        Extent[] box =
        [
            .. last.ArraysIn("grid")
                .Select(array => array.Read())
                .Select(
                    (grid, axis) =>
                        grid.Length > 1 ? GridViews.Around(grid) : Extent.Of(all.Select(place => place[axis])).Open
                ),
        ];
        foreach (int up in Enumerable.Range(1, Math.Max(dimensions - 1, 1)))
        {
            string name = dimensions < 3 ? "particles" : $"particles-x{"xyz"[up]}";
            yield return (name, (frame, title) => Draw(frame, title, up, box));
        }
    }

    private static IEnumerable<FrameArray> Arrays(Frame file, string group, string name) =>
        file.ArraysIn(group).Where(array => array.Path.EndsWith($"/{name}", StringComparison.Ordinal));

    /// <summary>Ids are dealt without regard to place, so the first ones are a fair sample.</summary>
    private static double[][] Places(FrameArray array)
    {
        bool isSample = array.Path.StartsWith("particles", StringComparison.Ordinal);
        long count = isSample ? Math.Min(array.Shape[1], MostShown) : array.Shape[1];
        double[] values = array.Read([0, 0], [array.Shape[0], count]);

        return [.. values.Chunk((int)array.Shape[0])];
    }

    private static Chart Draw(Frame file, string title, int up, Extent[] box)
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

        IReadOnlyList<FrameArray> species = [.. Arrays(file, "particles", "position")];
        foreach ((int row, FrameArray one) in species.Index())
        {
            double[][] places = Places(one);
            chart.Dots(
                [.. places.Select(place => place[0])],
                [.. places.Select(place => up < box.Length ? place[up] : row)],
                one.Path.Split('/')[1]
            );
        }

        return chart.Limits(box[0], up < box.Length ? box[up] : new(-0.5, species.Count - 0.5));
    }
}
