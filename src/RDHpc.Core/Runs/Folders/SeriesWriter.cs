using RDHpc.Diagnostics;
using RDHpc.Models.Graphs;
using RDHpc.Solving;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Folders;

/// <summary>Writes frames, their XDMF index and observables.csv. All methods are collective.</summary>
/// <param name="arrays">What each frame holds; they are read when it is written.</param>
internal sealed class SeriesWriter(
    RunWriter writer,
    OutputSchedule schedule,
    IReadOnlyList<Column> columns,
    IReadOnlyList<GlobalArray> arrays
)
{
    private readonly string[] header = ["t", .. columns.Select(column => column.Name)];

    private RunFolder Folder => writer.Folder;

    private bool WritesFrames => writer.Job.Model.Output.Frames;

    /// <summary>Goes back to just after so many frames and rows.</summary>
    /// <remarks>
    /// Later frames stay until the same ones replace them. What this schedule will not write again is moved aside.
    /// </remarks>
    public void Begin(long frames, long rows) => writer.OnRoot(Folder.Observables, () =>
        {
            RewindTable(rows);
            MoveSupersededFrames(frames);
            if (WritesFrames)
            {
                StartIndex(frames);
            }
        });

    /// <param name="warn">False where NaN is to be expected.</param>
    public void WriteRow(long row, ReadOnlySpan<double> observables, bool warn = true)
    {
        double[] values = [schedule.Rows[row], .. observables];
        int column = Array.FindIndex(values, value => !double.IsFinite(value));
        if (warn && column > 0 && !columns[column - 1].IsRatio)
        {
            writer.Job.Remarks.Warn(
                $"column {header[column]}",
                $"The observable {header[column]} is {Csv.Number(values[column])} at t = {Wording.Number(values[0])}."
            );
        }

        writer.OnRoot(Folder.Observables, () => Csv.Append(Folder.Observables, Csv.Line(values)));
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
            writer.Hdf5.Write(Folder.Frame(frame), new Contents(attributes, [.. arrays, .. particles]));
            writer.OnRoot(Folder.Xdmf, () => Xdmf.Append(Folder.Xdmf, Describe(frame, particles)));
            if (writer.Job.Model.Domain.Graph is { } graph)
            {
                writer.OnRoot(Folder.Table(frame), () => WriteTable(frame, graph));
            }
        }
    }

    private static bool IsDue(TimeSeries series, long number, double time) =>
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

    private void RewindTable(long rows)
    {
        if (rows == 0 && !File.Exists(Folder.Observables))
        {
            Disk.WriteText(Folder.Observables, Csv.Line(header));
        }

        List<string> dropped = Csv.Truncate(Folder.Observables, rows);
        foreach ((int later, string line) in dropped.Index())
        {
            if (double.TryParse(Csv.Cells(line)[0], out double time) && !IsDue(schedule.Rows, rows + later, time))
            {
                Disk.WriteText(SupersededPath(time, ".csv"), Csv.Line(header) + line);
            }
        }
    }

    private void MoveSupersededFrames(long frames)
    {
        foreach ((long number, string path) in Folder.Frames.Where(frame => frame.Number >= frames))
        {
            double? stored = Read<double?>(path, file => file.Get<double>("time"));
            if (stored is { } time && !IsDue(schedule.Frames, number, time))
            {
                File.Move(path, SupersededPath(time, ".h5"), overwrite: true);
                File.Delete(Folder.Table(number));
            }
        }
    }

    /// <summary>Writes the XDMF index of the first frames.</summary>
    private void StartIndex(long frames)
    {
        Directory.CreateDirectory(Folder.FramesFolder);
        long[] kept = [.. Folder.Frames.Select(frame => frame.Number).Where(number => number < frames)];
        Xdmf.Start(Folder.Xdmf, kept.Select(frame => Describe(frame, StoredParticles(frame))));
        if (kept.Length < frames)
        {
            writer.Job.Remarks.Warn(
                "frames",
                $"{Folder.FramesFolder} lacks {Wording.Count(frames - kept.Length, "frame")} from before the checkpoint."
            );
        }
    }

    private GlobalArray[] StoredParticles(long frame)
    {
        if (!writer.Job.Plan.HasParticles)
        {
            return [];
        }

        return Read(Folder.Frame(frame), file => file.ArraysIn("particles")) ?? [];
    }

    /// <summary>A graph's frame again, with a row for each node.</summary>
    private void WriteTable(long frame, Network graph)
    {
        using var file = new StoredFile(Folder.Frame(frame), mend: "");
        GlobalArray[] stored = [.. arrays.Where(array => !array.Path.StartsWith("graph/", StringComparison.Ordinal))];
        double[][] values = [.. stored.Select(array => StoredRun.ReadWhole(file.Open(array.Path)))];
        IEnumerable<string> rows = Enumerable
            .Range(0, graph.Count)
            .Select(node => Csv.Line([graph.NameOf(node), .. values.Select(column => Csv.Number(column[node]))]));
        Disk.WriteText(Folder.Table(frame), Csv.Line(["node", .. stored.Select(Xdmf.Label)]) + string.Concat(rows));
    }

    /// <summary>A graph has no places to be drawn at.</summary>
    private string Describe(long frame, IReadOnlyList<GlobalArray> particles) =>
        writer.Job.Model.Domain.Graph is not null
            ? ""
            : Xdmf.Frame(RunFolder.FrameName(frame), schedule.Frames[frame], arrays, particles);

    private string SupersededPath(double time, string extension)
    {
        DirectoryInfo folder = Directory.CreateDirectory(Folder.Superseded);
        return Path.Combine(folder.FullName, $"until-{Wording.Tidy(time)}{extension}");
    }
}
