using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Cli.Plots;

/// <summary>One way to look at an array of every frame.</summary>
/// <param name="Suffix">Tells it from the other views of that array.</param>
/// <param name="Take">Reads what is shown of an array.</param>
/// <param name="Draw">From a title, the values, any standard deviations, and the range of all frames.</param>
/// <param name="IsLine">Only lines show a standard deviation as a band.</param>
internal sealed record View(
    string Suffix,
    Func<GlobalArray, double[]> Take,
    Func<string, double[], double[]?, Extent, Chart> Draw,
    bool IsLine = false
);

/// <summary>Draws all that a run's frames hold, each on one scale through time.</summary>
internal sealed class FrameFigures
{
    private readonly (double Time, string Path)[] frames;

    /// <param name="most">Of more frames, evenly spread ones are taken, and always the last.</param>
    public FrameFigures(StoredRun run, int most)
    {
        List<(double Time, string Path)> all = run.Frames();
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

        using StoredFile last = StoredRun.OpenFrame(frames[^1].Path);
        List<Figure> figures = [];
        HashSet<string> spreads = [.. last.ArraysIn("sd").Select(array => array.Path)];
        Lazy<View[]> ofFields = new(() =>
            last.ArraysIn("mesh") is [_, ..] mesh ? [MeshView.Of(mesh)]
            : last.ArraysIn("graph") is [_, ..] graph ? [GraphView.Of(graph)]
            : GridViews.Of([.. last.ArraysIn("grid").Select(axis => (axis.Name, StoredRun.ReadWhole(axis)))])
        );
        foreach (GlobalArray array in ((string[])["fields", "profiles", "histograms"]).SelectMany(last.ArraysIn))
        {
            string? spread = spreads.Contains($"sd/{array.Name}") ? $"sd/{array.Name}" : null;
            foreach (
                View view in array.Path.StartsWith("fields", StringComparison.Ordinal)
                    ? ofFields.Value
                    : Binned(last, array)
            )
            {
                figures.Add(Draw(array.Name, array.Path, view, view.IsLine ? spread : null));
                figures.AddRange(spread is null || view.IsLine ? [] : [Draw($"{array.Name}_sd", spread, view, null)]);
            }
        }

        if (last.ArraysIn("particles") is [_, ..])
        {
            figures.InsertRange(
                0,
                ParticleViews
                    .Of(last, frames.Select(frame => frame.Path))
                    .Select(view => new Figure(
                        view.Name,
                        EachFrame((file, time) => view.Draw(file, Title("particles", time)).ToPng())
                    ))
            );
        }

        return figures;
    }

    private static string Title(string name, double time) => $"{name} at t = {Wording.Number(time)}";

    /// <summary>A histogram has the edges of its bins, and a profile their centres along each of its axes.</summary>
    private static View[] Binned(StoredFile frame, GlobalArray array)
    {
        GlobalArray[] bins = frame.ArraysIn("bins");
        if (array.Path.StartsWith("histograms", StringComparison.Ordinal))
        {
            double[] edges = StoredRun.ReadWhole(frame.Open($"bins/{array.Name}"));
            return GridViews.Of([("", [.. edges.Zip(edges.Skip(1), (low, high) => (low + high) / 2)])]);
        }

        var own = bins.Where(axis =>
                axis.Name is [.. var profile, 'x' or 'y' or 'z']
                && profile.EndsWith('_')
                && array.Name.StartsWith(profile, StringComparison.Ordinal)
            )
            .GroupBy(axis => axis.Name.Length)
            .MaxBy(profile => profile.Key);
        return GridViews.Of([.. own?.Select(axis => (axis.Name[^1..], StoredRun.ReadWhole(axis))) ?? []]);
    }

    private T[] EachFrame<T>(Func<StoredFile, double, T> use) =>
        [
            .. frames.Select(frame =>
            {
                using StoredFile file = StoredRun.OpenFrame(frame.Path);
                return use(file, frame.Time);
            }),
        ];

    private Figure Draw(string name, string path, View view, string? spread)
    {
        (double Time, double[] Values, double[]? Spread)[] all = EachFrame(
            (file, time) => (time, view.Take(file.Open(path)), spread is null ? null : view.Take(file.Open(spread)))
        );
        Extent range = Extent
            .Of(
                all.SelectMany(frame =>
                    frame.Values.Concat(
                        (frame.Spread ?? []).SelectMany(
                            (width, i) => new[] { frame.Values[i] - width, frame.Values[i] + width }
                        )
                    )
                )
            )
            .Open;
        return new(
            name + view.Suffix,
            [
                .. all.Select(frame =>
                    view.Draw(
                            Title(spread is null ? name : $"{name} ± standard deviation", frame.Time),
                            frame.Values,
                            frame.Spread,
                            range
                        )
                        .ToPng()
                ),
            ]
        );
    }
}
