using System.Text.Json;
using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc;

/// <summary>The output of a run. Every member throws <see cref="SimulationException"/> for what is not there.</summary>
public sealed class RunResults
{
    private RunResults(StoredRun run) => Run = run;

    /// <summary>What run.json said when the folder was opened.</summary>
    public JsonElement Record => Run.Record;

    internal StoredRun Run { get; }

    /// <summary>Opens a run's folder.</summary>
    public static RunResults Open(string folder) =>
        SimulationException.TranslateHere(() => new RunResults(new StoredRun(folder)));

    /// <summary>All columns of observables.csv, which are listed in the file's order.</summary>
    public IReadOnlyDictionary<string, double[]> Observables() => SimulationException.TranslateHere(Run.Observables);

    /// <summary>A column of observables.csv; "t" gives the times.</summary>
    public double[] Observable(string name) =>
        SimulationException.TranslateHere(() =>
        {
            OrderedDictionary<string, double[]> columns = Run.Observables();
            if (!columns.TryGetValue(name, out double[]? values))
            {
                throw Missing(name, columns.Keys);
            }

            return values;
        });

    /// <summary>The frames that have been written, in order.</summary>
    public IReadOnlyList<Frame> Frames() =>
        SimulationException.TranslateHere<Frame[]>(() =>
            [.. Run.Frames().Select(one => new Frame(one.Time, one.Path))]
        );

    /// <summary>The model time of each frame.</summary>
    public double[] FrameTimes() => [.. Frames().Select(frame => frame.Time)];

    /// <summary>A species in one frame, with x running fastest. The last frame is <c>^1</c>.</summary>
    public double[] Field(string name, Index frame) =>
        SimulationException.TranslateHere(() =>
        {
            int number = frame.GetOffset(Run.Folder.Frames.Count());
            using StoredFile file = StoredRun.OpenFrame(Run.Folder.Frame(number));
            GlobalArray[] fields = file.ArraysIn("fields");
            if (fields.FirstOrDefault(field => field.Name == name) is not { } found)
            {
                throw Missing(name, fields.Select(field => field.Name));
            }

            return StoredRun.ReadWhole(found);
        });

    private InputException Missing(string name, IEnumerable<string> known) =>
        new($"{Run.Folder.Root} has no '{name}'. {Wording.Suggest(name, known)}");
}
