using RDHpc.Diagnostics;
using RDHpc.Models.Graphs;
using RDHpc.Solving;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Folders;

/// <summary>Writes frames, their XDMF index and observables.csv. All methods are collective.</summary>
/// <param name="arrays">What each frame holds; they are read when it is written.</param>
internal sealed class Recorder(
    Ledger ledger,
    Schedule schedule,
    IReadOnlyList<Column> columns,
    IReadOnlyList<GlobalArray> arrays
)
{
    private readonly string[] header = ["t", .. columns.Select(column => column.Name)];

    private RunFolder Folder => ledger.Folder;

    private bool WritesFrames => ledger.Job.Model.Output.Frames;

    /// <summary>Goes back to just after so many frames and rows.</summary>
    /// <remarks>
    /// Later frames stay until the same ones replace them. What this schedule will not write again is moved aside.
    /// </remarks>
    public void Begin(long frames, long rows) => ledger.OnRoot(Folder.Observables, () =>
        {
            if (rows == 0 && !File.Exists(Folder.Observables))
            {
                Disk.WriteText(Folder.Observables, Csv.Line(header));
            }

            foreach ((int later, string line) in Csv.Truncate(Folder.Observables, rows).Index())
            {
                if (double.TryParse(Csv.Cells(line)[0], out double time) && !IsDue(schedule.Rows, rows + later, time))
                {
                    Disk.WriteText(Aside(time, ".csv"), Csv.Line(header) + line);
                }
            }

            foreach ((long number, string path) in Folder.Frames.Where(frame => frame.Number >= frames))
            {
                if (
                    Read<double?>(path, file => file.Get<double>("time")) is { } time
                    && !IsDue(schedule.Frames, number, time)
                )
                {
                    File.Move(path, Aside(time, ".h5"), overwrite: true);
                    File.Delete(Folder.Table(number));
                }
            }

            if (WritesFrames)
            {
                Directory.CreateDirectory(Folder.FramesFolder);
                long[] kept = [.. Folder.Frames.Select(frame => frame.Number).Where(number => number < frames)];
                Xdmf.Start(
                    Folder.Xdmf,
                    kept.Select(frame =>
                        Describe(
                            frame,
                            ledger.Job.Plan.HasParticles
                                ? Read(Folder.Frame(frame), file => file.ArraysIn("particles")) ?? []
                                : []
                        )
                    )
                );
                if (kept.Length < frames)
                {
                    ledger.Job.Remarks.Warn(
                        "frames",
                        $"{Folder.FramesFolder} lacks {Wording.Count(frames - kept.Length, "frame")} from before the checkpoint."
                    );
                }
            }
        });

    /// <param name="warn">False where NaN is to be expected.</param>
    public void WriteRow(long row, ReadOnlySpan<double> observables, bool warn = true)
    {
        double[] values = [schedule.Rows[row], .. observables];
        if (
            warn
            && Array.FindIndex(values, value => !double.IsFinite(value)) is > 0 and var column
            && !columns[column - 1].IsRatio
        )
        {
            ledger.Job.Remarks.Warn(
                $"column {header[column]}",
                $"The observable {header[column]} is {Csv.Number(values[column])} at t = {Wording.Number(values[0])}."
            );
        }

        ledger.OnRoot(Folder.Observables, () => Csv.Append(Folder.Observables, Csv.Line(values)));
    }

    public void WriteFrame(long frame, long step, params IReadOnlyList<GlobalArray> particles)
    {
        if (WritesFrames)
        {
            Dictionary<string, object> attributes = new()
            {
                ["time"] = schedule.Frames[frame],
                ["step"] = step,
                [FormatVersion.Key] = FormatVersion.Current,
            };
            ledger.Writer.Write(Folder.Frame(frame), new Contents(attributes, [.. arrays, .. particles]));
            ledger.OnRoot(Folder.Xdmf, () => Xdmf.Append(Folder.Xdmf, Describe(frame, particles)));
            if (ledger.Job.Model.Domain.Graph is { } graph)
            {
                ledger.OnRoot(Folder.Table(frame), () => WriteTable(frame, graph));
            }
        }
    }

    private static bool IsDue(Series series, long number, double time) =>
        number < series.Count && series[number] == time;

    /// <summary>Null for a frame that cannot be read, which is simply written again.</summary>
    private static T? Read<T>(string frame, Func<StoredFile, T> read)
    {
        try
        {
            using var file = new StoredFile(frame, mend: "");
            return read(file);
        }
        catch (InputException)
        {
            return default;
        }
    }

    /// <summary>A graph's frame again, with a row for each node.</summary>
    private void WriteTable(long frame, Network graph)
    {
        using var file = new StoredFile(Folder.Frame(frame), mend: "");
        GlobalArray[] stored = [.. arrays.Where(array => !array.Path.StartsWith("graph/", StringComparison.Ordinal))];
        double[][] values = [.. stored.Select(array => StoredRun.ReadWhole(file.Open(array.Path)))];
        Disk.WriteText(
            Folder.Table(frame),
            Csv.Line(["node", .. stored.Select(Xdmf.Label)])
                + string.Concat(
                    Enumerable
                        .Range(0, graph.Count)
                        .Select(node =>
                            Csv.Line([graph.NameOf(node), .. values.Select(column => Csv.Number(column[node]))])
                        )
                )
        );
    }

    /// <summary>A graph has no places to be drawn at.</summary>
    private string Describe(long frame, IReadOnlyList<GlobalArray> particles) =>
        ledger.Job.Model.Domain.Graph is not null
            ? ""
            : Xdmf.Frame(RunFolder.FrameName(frame), schedule.Frames[frame], arrays, particles);

    private string Aside(double time, string extension) =>
        Path.Combine(Directory.CreateDirectory(Folder.Superseded).FullName, $"until-{Wording.Tidy(time)}{extension}");
}
