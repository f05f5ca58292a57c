using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc;

/// <summary>The output of a run. Every member throws <see cref="SimulationException"/> for what is not there.</summary>
public sealed class RunResults
{
    private readonly StoredRun run;

    private RunResults(StoredRun run) => this.run = run;

    /// <summary>Opens a run's folder.</summary>
    public static RunResults Open(string folder) =>
        SimulationException.Translate(() => new RunResults(new StoredRun(folder)));

    /// <summary>A column of observables.csv; "t" gives the times.</summary>
    public double[] Observable(string name) =>
        SimulationException.Translate(() =>
            run.Observables() is var columns && columns.TryGetValue(name, out double[]? values)
                ? values
                : throw Missing(name, columns.Keys)
        );

    /// <summary>The model time of each frame.</summary>
    public double[] FrameTimes() =>
        SimulationException.Translate<double[]>(() => [.. run.Frames().Select(frame => frame.Time)]);

    /// <summary>A species in one frame, with x running fastest. The last frame is <c>^1</c>.</summary>
    public double[] Field(string name, Index frame) =>
        SimulationException.Translate(() =>
        {
            using StoredFile file = StoredRun.OpenFrame(run.Folder.Frame(frame.GetOffset(run.Folder.Frames.Count())));
            GlobalArray[] fields = file.ArraysIn("fields");
            return StoredRun.ReadWhole(
                fields.FirstOrDefault(field => field.Name == name)
                    ?? throw Missing(name, fields.Select(field => field.Name))
            );
        });

    private InputException Missing(string name, IEnumerable<string> known) =>
        new($"{run.Folder.Root} has no '{name}'. {Wording.Suggest(name, known)}");
}
