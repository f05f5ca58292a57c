using RDHpc.Diagnostics;

namespace RDHpc.Parallel.Transports;

/// <summary>The mpiexec or srun that started this process, as its environment tells.</summary>
/// <param name="Size">The number of processes that it started, where it says.</param>
/// <param name="Evidence">The variable that gave it away.</param>
internal sealed record Launcher(Transport Transport, int Rank, int? Size, string Evidence)
{
    private const string FamilyVariable = "RDHPC_MPI";
    private const string LibraryVariable = "RDHPC_MPI_LIBRARY";

    public static bool IsPresent => FromEnvironment() is not null;

    /// <summary>False if the launcher says that this process is not the first on its node.</summary>
    public static bool IsFirstOnNode =>
        (Number("OMPI_COMM_WORLD_LOCAL_RANK") ?? Number("MPI_LOCALRANKID") ?? Number("SLURM_LOCALID") ?? 0) == 0;

    public static OptionalLibrary Library(Transport transport) =>
        transport == Transport.OpenMpi
            ? new(
                "Open MPI",
                LibraryVariable,
                "openmpi-bin",
                "ompi_mpi_comm_world",
                ["libmpi.so.40", "libmpi.40.dylib"]
            )
            : new(
                "MPICH",
                LibraryVariable,
                "mpich",
                "MPIR_Dup_fn",
                ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"]
            );

    /// <summary>Null if the process was started by hand, or by a batch script without srun.</summary>
    public static Launcher? Detect()
    {
        Launcher? found = FromEnvironment();
        return Environment.GetEnvironmentVariable(FamilyVariable)?.ToLowerInvariant() switch
        {
            null or "" => found,
            "none" => null,
            "openmpi" => found is null ? null : found with { Transport = Transport.OpenMpi },
            "mpich" => found is null ? null : found with { Transport = Transport.Mpich },
            var other => throw new InputException($"{FamilyVariable} is '{other}'. Set it to openmpi, mpich or none."),
        };
    }

    /// <summary>Runs <paramref name="body"/> as this process's rank. It reports explained failures itself.</summary>
    /// <param name="crash">Reports any other failure, before the whole job is ended so that no rank waits.</param>
    public T Run<T>(Func<Communicator, T> body, Action<Exception> crash) =>
        ThreadRanks.Alone(() =>
        {
            IMpiLibrary mpi = Load();
            mpi.Start();
            using var world = new MpiCommunicator(mpi, mpi.World, new Traffic());

            // The wrong library does not fail: it makes every process rank 0 of 1, and all would write the same files.
            if (Size is { } started && world.Size != started)
            {
                mpi.Finish();
                throw new InputException(
                    $"The launcher started {started} processes, but {Library(Transport).Title} sees {world.Size}: "
                        + "they do not belong together. Use that MPI's own mpiexec, "
                        + $"set {FamilyVariable} to openmpi or mpich, or under "
                        + "SLURM use srun --mpi=pmix (Open MPI) or --mpi=pmi2 (MPICH)."
                );
            }

            try
            {
                T result = body(world);
                SettleBeforeFinishing(world);
                mpi.Finish();
                return result;
            }
            catch (Exception error)
            {
                crash(error);
                mpi.Abort((int)ExitStatus.Failed);
                throw;
            }
        });

    private static Launcher? FromEnvironment()
    {
        int? slurmTasks = Number("SLURM_STEP_NUM_TASKS");
        if (Number("OMPI_COMM_WORLD_SIZE") is { } ompi)
        {
            return Of(Transport.OpenMpi, "OMPI_COMM_WORLD_RANK", ompi);
        }

        if (Number("PMI_SIZE") is { } pmi)
        {
            return Of(Transport.Mpich, "PMI_RANK", pmi);
        }

        if (Number("PMIX_RANK") is not null)
        {
            return Of(Transport.OpenMpi, "PMIX_RANK", slurmTasks);
        }

        if (slurmTasks > 1)
        {
            return Of(Transport.Mpich, "SLURM_PROCID", slurmTasks);
        }

        return null;

        static Launcher Of(Transport transport, string rankVariable, int? size) =>
            new(transport, Number(rankVariable) ?? 0, size, rankVariable);
    }

    /// <summary>
    /// MPICH 4.0 over TCP hangs in MPI_Finalize if one rank gets through it while another is still in an earlier call
    /// (pmodels/mpich, pull request 6596). So all ranks meet, and leave MPI alone until each has surely left the
    /// meeting.
    /// </summary>
    private static void SettleBeforeFinishing(Communicator world)
    {
        if (world.Transport != Transport.Mpich)
        {
            return;
        }

        bool spansNodes;
        using (Communicator node = world.SplitByNode())
        {
            spansNodes = node.Size < world.Size;
        }

        world.Sum(0);
        if (spansNodes)
        {
            Thread.Sleep(TimeSpan.FromSeconds(1));
        }
    }

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) ? number : null;

    private IMpiLibrary Load()
    {
        OptionalLibrary library = Library(Transport);
        if (library.Load()?.Handle is not { } handle)
        {
            throw new InputException(
                $"A launcher for {library.Title} started this process ({Evidence} is set), but its library "
                    + $"{library.Files[0]} was not found. {library.Mend}"
            );
        }

        return Transport == Transport.OpenMpi ? new OpenMpiLibrary(handle) : new MpichLibrary(handle);
    }
}
