using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;

namespace RDHpc;

/// <summary>A model file, to be run from C#.</summary>
public sealed class Simulation
{
    // The processes of an MPI job that share this model. Without them, the ranks are threads.
    private readonly Communicator? world;

    internal Simulation(ModelFile file, Communicator? world = null)
    {
        File = file;
        this.world = world;
    }

    internal ModelFile File { get; }

    /// <summary>Reads a model file. Its contents are checked when it is run.</summary>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public static Simulation Load(string path) =>
        SimulationException.TranslateHere(() => new Simulation(ModelFile.Load(path)));

    /// <summary>
    /// Lets a spare core compile the code that every run needs, and returns at once. A program that calls it first
    /// starts its first run sooner. It changes no result.
    /// </summary>
    public static void WarmUp()
    {
        // Never beside MPI: as it starts, it may rewrite the C library's memory calls under other threads' feet.
        if (Environment.ProcessorCount > 1 && !Launcher.IsPresent)
        {
            Runs.WarmUp.Begin();
        }
    }

    /// <summary>The same model with one key set, as by <c>--set KEY=VALUE</c>.</summary>
    public Simulation With(string key, string value) => new(File.With($"{key}={value}"), world);

    /// <summary>Runs the model to its end.</summary>
    /// <param name="folder">Where the output goes.</param>
    /// <param name="threads">The number of ranks; 0 takes as many cores as the size pays for.</param>
    /// <param name="overwrite">Replaces a run that the folder already holds.</param>
    /// <exception cref="SimulationException">The model is wrong, or the run failed.</exception>
    public RunResults Run(string folder, int threads = 0, bool overwrite = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        ExistingRun existing = overwrite ? ExistingRun.Overwrite : ExistingRun.Refuse;
        RunWith(new RunOptions(folder) { Threads = threads, Existing = existing });
        return RunResults.Open(folder);
    }

    /// <summary>Runs the model as <c>rdhpc run</c> does: to its end, or until it is stopped with a checkpoint.</summary>
    /// <exception cref="SimulationException">The model is wrong, or the run failed.</exception>
    public RunOutcome RunWith(RunOptions options) => OnRanks(options, Job.Run);

    /// <summary>Sets up one run at t = 0, for the caller to advance. It writes no file.</summary>
    /// <param name="threads">The number of ranks; 0 takes as many cores as the size pays for.</param>
    /// <param name="device">Where the kernels run: cpu, cuda, opencl or emulator.</param>
    /// <exception cref="SimulationException">The model is wrong, or is an ensemble or a sweep.</exception>
    public Session Start(int threads = 0, string device = "cpu")
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        RunOptions.RequireDevice(device);
        if (world is not null)
        {
            throw new NotSupportedException("A session's ranks are threads. Read its model with Simulation.Load.");
        }

        return new Session(File, threads, device);
    }

    /// <summary>Does collective work on the processes of the MPI job, or else on threads.</summary>
    internal T OnRanks<T>(RunOptions options, Func<ModelFile, Communicator, RunOptions, T> work)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (world is not null)
        {
            // MPI must be called from the thread that started it.
            return SimulationException.TranslateHere(() => OnProcesses(world, options, work));
        }

        int threads = options.Threads;
        if (threads == 0)
        {
            threads = SimulationException.Translate(() => new Job(File, new Remarks()).DefaultThreads(options.Device));
        }

        return SimulationException.TranslateHere(() => ThreadRanks.Run(threads, ranks => work(File, ranks, options)));
    }

    /// <summary>The first process's overrides and deadline hold for all.</summary>
    private T OnProcesses<T>(Communicator ranks, RunOptions options, Func<ModelFile, Communicator, RunOptions, T> work)
    {
        if (ranks.Max(options.Threads) > 1)
        {
            throw new InputException(
                "Under a launcher each process is one rank. Leave out --threads, and start more processes."
            );
        }

        string overrides = ranks.BroadcastValue(string.Join('\0', File.Overrides));
        ModelFile shared = File with { Overrides = overrides.Split('\0', StringSplitOptions.RemoveEmptyEntries) };
        return work(shared, ranks, options with { Deadline = ranks.BroadcastValue(options.Deadline) });
    }
}
