using System.Text.Json;
using RDHpc.Diagnostics;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Folders;

/// <summary>Reads what a run has written, also while it is still running.</summary>
internal sealed class StoredRun
{
    private const string Mend = "Name a folder that rdhpc run wrote, or run the model again.";

    public StoredRun(string folder)
    {
        Folder = new RunFolder(folder);
        Record = Guard(Folder.Record, () => JsonElement.Parse(File.ReadAllText(Folder.Record)));
        FormatVersion.Require((long)Number(FormatVersion.Key), Folder.Record);
    }

    public RunFolder Folder { get; }

    /// <summary>The contents of run.json.</summary>
    public JsonElement Record { get; }

    public string Status => Guard(Folder.Record, () => Record.GetProperty("status").ToString());

    /// <summary>The warnings, without the notes.</summary>
    public IReadOnlyList<string> Warnings =>
        Guard<string[]>(Folder.Record, () =>
            [
                .. Record
                    .GetProperty("warnings")
                    .EnumerateArray()
                    .Select(remark => remark.ToString().Split(": ", 2))
                    .Where(parts => parts[0] == "warning")
                    .Select(parts => parts[1]),
            ]
        );

    public static bool HasFinished(RunFolder folder)
    {
        try
        {
            return new StoredRun(folder.Root).Status == Wording.Kebab(RunStatus.Finished);
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>A number in run.json, under a key or a chain of keys.</summary>
    public double Number(params string[] keys) =>
        Guard(Folder.Record, () => keys.Aggregate(Record, (table, key) => table.GetProperty(key)).GetDouble());

    /// <summary>The columns of observables.csv, in order.</summary>
    public OrderedDictionary<string, double[]> Observables() => Guard(Folder.Observables, () =>
        {
            string[][] lines = [.. Csv.Lines(Folder.Observables).Select(Csv.Cells)];
            OrderedDictionary<string, double[]> columns = [];
            foreach ((int column, string name) in lines[0].Index())
            {
                columns.Add(name, [.. lines.Skip(1).Select(cells => Csv.Parse(cells[column]))]);
            }

            return columns;
        });

    public List<(double Time, string Path)> Frames() =>
        [
            .. Folder.Frames.Select(frame =>
            {
                using StoredFile file = OpenFrame(frame.Path);
                return (file.Get<double>("time"), frame.Path);
            }),
        ];

    public static StoredFile OpenFrame(string path) => new(path, Mend);

    /// <summary>All values of an array, with x running fastest.</summary>
    public static double[] ReadWhole(GlobalArray array)
    {
        double[] values = new double[array.Whole.Count];
        array.Read(array.Whole, values);
        return values;
    }

    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            throw new InputException(
                $"Cannot read {path}: {(File.Exists(path) ? FileFailure.Cause(error) : "it is missing")}. {Mend}"
            );
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or FormatException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or IndexOutOfRangeException
                        or ArgumentException
            )
        {
            throw new InputException($"{path} is not as rdhpc wrote it. {Mend}");
        }
    }
}
