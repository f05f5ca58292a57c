using RDHpc.Kernels;

namespace RDHpc;

/// <summary>What to do with a folder that already holds a run.</summary>
public enum ExistingRun
{
    /// <summary>Fail, and leave the folder as it is.</summary>
    Refuse,

    /// <summary>Go on from its checkpoint.</summary>
    Resume,

    /// <summary>Delete its run, and start afresh.</summary>
    Overwrite,
}

/// <summary>Where and how to run. Nothing here changes the answer, but for the device's rounding.</summary>
public sealed record RunOptions
{
    /// <summary>The default options for a run into a folder.</summary>
    public RunOptions(string folder) => Folder = folder;

    /// <summary>Where the output goes.</summary>
    public string Folder
    {
        get;
        init
        {
            ArgumentException.ThrowIfNullOrEmpty(value, nameof(Folder));
            field = value;
        }
    }

    /// <summary>What to do if the folder already holds a run.</summary>
    public ExistingRun Existing { get; init; }

    /// <summary>The number of ranks; 0 takes as many cores as the size pays for.</summary>
    public int Threads
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(Threads));
            field = value;
        }
    }

    /// <summary>Where the kernels run: cpu, cuda, opencl or emulator.</summary>
    public string Device
    {
        get;
        init => field = RequireDevice(value);
    } = "cpu";

    /// <summary>The time by which the run must have stopped with a checkpoint.</summary>
    public DateTimeOffset Deadline { get; init; } = DateTimeOffset.MaxValue;

    /// <summary>Asks the run to stop with a checkpoint. Under MPI it is enough that one process is asked.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears how the run is going. Only the first rank calls it, on its own thread.</summary>
    public IRunListener? Listener { get; init; }

    internal static string RequireDevice(string device)
    {
        if (!Devices.Kinds.Contains(device))
        {
            throw new ArgumentException(
                $"There is no device '{device}'. Use one of {string.Join(", ", Devices.Kinds)}.",
                nameof(device)
            );
        }

        return device;
    }
}
