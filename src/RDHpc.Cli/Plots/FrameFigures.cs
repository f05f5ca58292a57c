using RDHpc.Diagnostics;

namespace RDHpc.Cli.Plots;

/// <summary>Draws all that a run's frames hold, each on one scale through time.</summary>
internal sealed class FrameFigures
{
    private readonly Frame[] frames;

    /// <param name="most">Of more frames, evenly spread ones are taken, and always the last.</param>
    public FrameFigures(RunResults run, int most)
    {
        IReadOnlyList<Frame> all = run.Frames();
        int count = Math.Min(most, all.Count);
        frames =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => count == 1 ? all[^1] : all[(int)((long)i * (all.Count - 1) / (count - 1))]),
        ];
    }

    public double[] Times => [.. frames.Select(frame => frame.Time)];

    public List<Figure> Draw()
    {
        if (frames is [])
        {
            return [];
        }

        Frame last = frames[^1];
        List<Figure> figures = [];
        if (last.ArraysIn("particles").Count > 0)
        {
            foreach ((string name, Func<Frame, string, Chart> draw) in ParticleViews.Of(frames))
            {
                figures.Add(
                    new Figure(name, [.. frames.Select(frame => draw(frame, Title("particles", frame.Time)).ToPng())])
                );
            }
        }

        IReadOnlyList<FrameArray> fields = last.ArraysIn("fields");
        View[] views = fields.Count == 0 ? [] : FieldViews(last);
        foreach (FrameArray field in fields)
        {
            figures.AddRange(Draw(field, views));
        }

        foreach (FrameArray array in last.ArraysIn("profiles").Concat(last.ArraysIn("histograms")))
        {
            figures.AddRange(Draw(array, Binned(last, array)));
        }

        return figures;
    }

    private static View[] FieldViews(Frame frame)
    {
        if (frame.ArraysIn("mesh") is [_, ..] mesh)
        {
            return [MeshView.Of(mesh)];
        }

        if (frame.ArraysIn("graph") is [_, ..] graph)
        {
            return [GraphView.Of(graph)];
        }

        return GridViews.Of([.. frame.ArraysIn("grid").Select(axis => (axis.Name(), axis.Read()))]);
    }

    private static string Title(string name, double time) => $"{name} at t = {Wording.Number(time)}";

    /// <summary>A histogram has the edges of its bins, and a profile their centres along each of its axes.</summary>
    private static View[] Binned(Frame frame, FrameArray array)
    {
        IReadOnlyList<FrameArray> bins = frame.ArraysIn("bins");
        if (array.Path.StartsWith("histograms", StringComparison.Ordinal))
        {
            double[] edges = frame.Array($"bins/{array.Name()}").Read();
            return GridViews.Of([("", [.. edges.Zip(edges.Skip(1), (low, high) => (low + high) / 2)])]);
        }

        var own = bins.Where(axis =>
                axis.Name() is [.. var profile, 'x' or 'y' or 'z']
                && profile.EndsWith('_')
                && array.Name().StartsWith(profile, StringComparison.Ordinal)
            )
            .GroupBy(axis => axis.Name().Length)
            .MaxBy(profile => profile.Key);
        return GridViews.Of([.. own?.Select(axis => (axis.Name()[^1..], axis.Read())) ?? []]);
    }

    /// <summary>An ensemble's standard deviation is a band about a line, and otherwise a figure of its own.</summary>
    private IEnumerable<Figure> Draw(FrameArray array, View[] views)
    {
        string name = array.Name();
        string? spread = frames[^1].ArraysIn("sd").FirstOrDefault(one => one.Name() == name)?.Path;
        foreach (View view in views)
        {
            yield return Draw(name, array.Path, view, view.IsLine ? spread : null);
            if (spread is not null && !view.IsLine)
            {
                yield return Draw($"{name}_sd", spread, view, null);
            }
        }
    }

    private Figure Draw(string name, string path, View view, string? spread)
    {
        double[][] values = [.. frames.Select(frame => view.Take(frame.Array(path)))];
        double[]?[] widths = [.. frames.Select(frame => spread is null ? null : view.Take(frame.Array(spread)))];
        Extent range = Extent.Of(values.Zip(widths, WithBand).SelectMany(shown => shown)).Open;
        string label = spread is null ? name : $"{name} ± standard deviation";
        List<byte[]> pictures = [];
        for (int i = 0; i < frames.Length; i++)
        {
            pictures.Add(view.Draw(Title(label, frames[i].Time), values[i], widths[i], range).ToPng());
        }

        return new Figure(name + view.Suffix, pictures);

        static IEnumerable<double> WithBand(double[] middle, double[]? width) =>
            middle.Concat((width ?? []).SelectMany((half, i) => new[] { middle[i] - half, middle[i] + half }));
    }
}
