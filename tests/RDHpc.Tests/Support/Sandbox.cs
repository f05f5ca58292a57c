using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

[assembly: Parallelizable(ParallelScope.Children)]
[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

namespace RDHpc.Tests.Support;

/// <summary>Gives each test a folder of its own, and ways to run models in it.</summary>
public abstract class Sandbox
{
    private int folders;

    protected string Root { get; } = Directory.CreateTempSubdirectory("rdhpc-test-").FullName;

    [TearDown]
    public void RemoveFolder() => Directory.Delete(Root, recursive: true);

    protected string At(params string[] path) => Path.Combine([Root, .. path]);

    /// <summary>Writes a file, and gives its path.</summary>
    protected string Save(string text, string name = "model.toml")
    {
        File.WriteAllText(At(name), text);
        return At(name);
    }

    /// <summary>Runs a model in this process, into a new folder.</summary>
    private protected Output Solve(string model, params string[] overrides) => Solve(model, ranks: 1, overrides);

    private protected Output Solve(string model, int ranks, params string[] overrides) =>
        Solve(model, ranks, NewFolder(), overrides);

    private protected static Output Solve(string model, int ranks, RunOptions options, params string[] overrides)
    {
        ThreadRanks.Run(ranks, group => Job.Run(new ModelFile("model.toml", model, overrides), group, options));
        return new Output(options.Folder);
    }

    private protected RunOptions NewFolder()
    {
        var options = new RunOptions(At($"run-{folders}"));
        folders++;
        return options;
    }

    /// <summary>The message with which a model is refused. No folder may have been made for it.</summary>
    private protected string Refusal(string model, int ranks = 1, params string[] overrides)
    {
        RunOptions options = NewFolder();
        string message = Assert.Catch<InputException>(() => Solve(model, ranks, options, overrides)).Message;
        Assert.That(options.Folder, Does.Not.Exist);
        return message;
    }

    /// <summary>The table that rdhpc fit prints, by column. Text is NaN.</summary>
    private protected Dictionary<string, double[]> Fit(Output run, params string[] arguments)
    {
        string[][] lines =
        [
            .. Launch(["fit", run.Folder, .. arguments])
                .Succeeded()
                .TrimEnd()
                .Split('\n')
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        return lines[0]
            .Index()
            .ToDictionary(
                column => column.Item,
                column =>
                    lines[1..]
                        .Select(cells => double.TryParse(cells[column.Index], out double value) ? value : double.NaN)
                        .ToArray()
            );
    }

    /// <summary>Runs a model with the built program, under a real launcher.</summary>
    private protected Output UnderMpi(string family, int ranks, string model, params string[] overrides)
    {
        string folder = NewFolder().Folder;
        string[] command =
        [
            "run",
            Save(model),
            "--out",
            folder,
            .. overrides.SelectMany(key => new[] { "--set", key }),
        ];
        Child.Start([.. Repository.Mpiexec(family, ranks), .. command], Root).Wait().Succeeded();
        return new Output(folder);
    }

    /// <summary>Launches the built program in the test's folder.</summary>
    private protected Finished Launch(params string[] arguments) =>
        Child.Start([Repository.Program, .. arguments], Root).Wait();
}

/// <summary>A run's folder, for assertions.</summary>
internal sealed record Output(string Folder)
{
    public JsonElement Record => JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, "run.json")));

    public string Status => Record.GetProperty("status").GetString();

    public long Steps => Record.GetProperty("steps").GetInt64();

    public string Warnings => Record.GetProperty("warnings").ToString();

    public double[] FrameTimes => RunResults.Open(Folder).FrameTimes();

    public double[] this[string column] => RunResults.Open(Folder).Observable(column);

    /// <summary>An observable at the end.</summary>
    public double Final(string column) => this[column][^1];

    /// <summary>One of the solver's counts in run.json.</summary>
    public double Count(string name) => Record.GetProperty("solver").GetProperty(name).GetDouble();

    /// <summary>An array of the last frame.</summary>
    public double[] Last(string path) => Read(new StoredRun(Folder).Frames()[^1].Path, path);

    /// <summary>The text of the tables and the bits of all frames.</summary>
    public List<string> Everything()
    {
        List<string> all =
        [
            .. new[] { "observables.csv", "frames.xdmf", "runs.csv", "failures.csv" }
                .Select(name => Path.Combine(Folder, name))
                .Where(File.Exists)
                .SelectMany(File.ReadAllLines),
        ];
        foreach ((double time, string path) in new StoredRun(Folder).Frames())
        {
            using StoredFile file = StoredRun.OpenFrame(path);
            all.Add($"{Path.GetFileName(path)} {time:R} {file.Get<long>("step")}");
            string[] groups = ["grid", "fields", "sd", "se", "particles", "histograms", "profiles"];
            foreach (GlobalArray array in groups.SelectMany(file.ArraysIn))
            {
                byte[] hash = SHA256.HashData(MemoryMarshal.AsBytes(StoredRun.ReadWhole(array).AsSpan()));
                all.Add($"{array.Path} {Convert.ToHexString(hash)}");
            }
        }

        return all;
    }

    private static double[] Read(string frame, string path)
    {
        using StoredFile file = StoredRun.OpenFrame(frame);
        return StoredRun.ReadWhole(file.Open(path));
    }
}
