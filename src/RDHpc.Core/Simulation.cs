using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;

namespace RDHpc;

/// <summary>A model file, to be run from C# with threads as ranks.</summary>
public sealed class Simulation
{
    private readonly ModelFile file;

    private Simulation(ModelFile file) => this.file = file;

    /// <summary>Reads a model file. Its contents are checked when it is run.</summary>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public static Simulation Load(string path) =>
        SimulationException.Translate(() => new Simulation(ModelFile.Load(path)));

    /// <summary>The same model with one key set, as by <c>--set KEY=VALUE</c>.</summary>
    public Simulation With(string key, string value) => new(file.With($"{key}={value}"));

    /// <summary>Runs the model to its end.</summary>
    /// <param name="folder">Where the output goes.</param>
    /// <param name="threads">The number of ranks; 0 takes as many cores as the size pays for.</param>
    /// <param name="overwrite">Replaces a run that the folder already holds.</param>
    /// <exception cref="SimulationException">The model is wrong, or the run failed.</exception>
    public RunResults Run(string folder, int threads = 0, bool overwrite = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        var options = new RunOptions(folder) { Existing = overwrite ? Existing.Overwrite : Existing.Refuse };
        SimulationException.Translate(() =>
            ThreadRanks.Run(
                threads > 0 ? threads : new Job(file, new Remarks()).DefaultThreads(options.Device),
                ranks => Job.Run(file, ranks, options)
            )
        );
        return RunResults.Open(folder);
    }
}
