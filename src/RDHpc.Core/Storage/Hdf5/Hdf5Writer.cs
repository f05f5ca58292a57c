using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Storage.Hdf5;

/// <summary>Writes one file for all ranks, under a temporary name that is changed when the file is whole.</summary>
internal abstract class Hdf5Writer(Communicator ranks)
{
    private const int MetadataPerArray = 4096;

    /// <summary>"parallel" or "managed".</summary>
    public abstract string Kind { get; }

    protected Communicator Ranks => ranks;

    /// <summary>Collective. The parallel library if every rank has it, and otherwise the managed writer.</summary>
    public static Hdf5Writer For(Communicator ranks, string folder)
    {
        // MPI-IO reads whatever stands before a colon as the name of a file system.
        if (ranks is not MpiCommunicator mpi || folder.Contains(':'))
        {
            return new ManagedWriter(ranks);
        }

        Hdf5Library? library = null;
        ranks.FailTogether(() => library = Hdf5Library.Load(ranks.Transport));
        return ranks.Min(library is null ? 0 : 1) == 1 ? new ParallelWriter(mpi, library!) : new ManagedWriter(ranks);
    }

    /// <summary>Collective.</summary>
    public void Write(string path, Contents contents)
    {
        double bytes = contents.Bytes + MetadataPerArray * (contents.Arrays.Count + 1);
        ranks.OnRoot(() => Disk.Guard(path, () => Disk.RequireRoom(path, bytes)));
        WritePartial(path, contents);
        ranks.OnRoot(() => Disk.Guard(path, () => Disk.Publish(path)));
    }

    /// <summary>Collective. Writes <see cref="Disk.PartialName"/> of the path.</summary>
    protected abstract void WritePartial(string path, Contents contents);
}
