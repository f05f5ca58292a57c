using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc;

/// <summary>The mpiexec or srun that started this process. Each of its processes is one rank.</summary>
public sealed class MpiLauncher
{
    private readonly Launcher launcher;
    private Communicator? world;

    private MpiLauncher(Launcher launcher) => this.launcher = launcher;

    /// <summary>True if a launcher started this process, even where RDHPC_MPI=none says to ignore it.</summary>
    public static bool IsPresent => Launcher.IsPresent;

    /// <summary>This process's number, from 0.</summary>
    public int Rank => world?.Rank ?? launcher.Rank;

    /// <summary>The number of processes, if the launcher tells it.</summary>
    public int? Size => launcher.Size;

    /// <summary>False if the launcher says that this process is not the first on its node.</summary>
    public bool IsFirstOnNode { get; } = Launcher.IsFirstOnNode;

    /// <summary>Null if the process was started by hand. It does not start MPI.</summary>
    /// <exception cref="SimulationException">RDHPC_MPI has a wrong value.</exception>
    public static MpiLauncher? Detect() =>
        SimulationException.TranslateHere(() => Launcher.Detect() is { } found ? new MpiLauncher(found) : null);

    /// <summary>Starts MPI, does the work of this process, and ends MPI. A process can do this only once.</summary>
    /// <param name="work">It should catch <see cref="SimulationException"/>, which all processes get together.</param>
    /// <param name="onAbort">Hears an exception that left the work, before all processes are ended.</param>
    /// <exception cref="SimulationException">The MPI library is missing, or does not belong to the launcher.</exception>
    public T Run<T>(Func<T> work, Action<Exception> onAbort)
    {
        return SimulationException.TranslateHere(() => launcher.Run(RunRank, onAbort));

        T RunRank(Communicator ranks)
        {
            world = ranks;
            try
            {
                return work();
            }
            finally
            {
                world = null;
            }
        }
    }

    /// <summary>
    /// Collective, within <see cref="Run"/>. The first process reads a model file and sends it to the others. Runs and
    /// convergence studies of the result are collective too, and must be called from the same work.
    /// </summary>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public Simulation Load(string path)
    {
        if (world is not { } ranks)
        {
            throw new InvalidOperationException("MPI is not running. Call Load from the work that is given to Run.");
        }

        return SimulationException.TranslateHere(() =>
        {
            string text = "";
            ranks.OnRoot(() => text = ModelFile.Load(path).Text);
            return new Simulation(new ModelFile(ranks.BroadcastValue(path), ranks.BroadcastValue(text), []), ranks);
        });
    }
}
