using System.Runtime.InteropServices;
using static MPI.Unsafe;

namespace RDHpc.Parallel.Transports;

/// <summary>
/// MPICH and those that share its binary interface (Intel MPI, MVAPICH, Cray MPICH), through MPI.NET.
/// </summary>
internal sealed unsafe class MpichLibrary : IMpiLibrary
{
    private const nint InPlace = -1;

    /// <summary>MPI.NET imports Microsoft MPI, whose constants are MPICH's, so its imports are pointed here.</summary>
    public MpichLibrary(nint library) =>
        NativeLibrary.SetDllImportResolver(typeof(MPI.Unsafe).Assembly, (name, _, _) =>
            name.StartsWith("msmpi", StringComparison.OrdinalIgnoreCase) ? library : 0
        );

    public Transport Transport => Transport.Mpich;

    public nint World => MPI_COMM_WORLD;

    public nint NullInfo => MPI_INFO_NULL;

    public void Start()
    {
        int count = 0;
        byte** arguments = null;
        Check(MPI_Init_thread(ref count, ref arguments, IMpiLibrary.Funneled, out _));
    }

    public void Finish() => Check(MPI_Finalize());

    public void Abort(int status) => Check(MPI_Abort(MPI_COMM_WORLD, status));

    public (int Rank, int Size) Place(nint group)
    {
        Check(MPI_Comm_rank((int)group, out int rank));
        Check(MPI_Comm_size((int)group, out int size));
        return (rank, size);
    }

    public nint Split(nint group, int colour)
    {
        Check(MPI_Comm_split((int)group, colour, 0, out int part));
        return part;
    }

    public void Free(nint group)
    {
        int handle = (int)group;
        Check(MPI_Comm_free(ref handle));
    }

    public nint Send(nint group, byte* data, int length, int to)
    {
        Check(MPI_Isend((nint)data, length, MPI_BYTE, to, 0, (int)group, out int request));
        return request;
    }

    public nint Receive(nint group, byte* data, int length, int from)
    {
        Check(MPI_Irecv((nint)data, length, MPI_BYTE, from, 0, (int)group, out int request));
        return request;
    }

    public bool Test(nint request)
    {
        int handle = (int)request;
        Check(MPI_Test(ref handle, out int complete, out _));
        return complete != 0;
    }

    public void Wait(nint request)
    {
        int handle = (int)request;
        Check(MPI_Wait(ref handle, out _));
    }

    public void AllReduce(nint group, long* values, int count, Combine combine) =>
        Check(
            MPI_Allreduce(
                InPlace,
                (nint)values,
                count,
                MPI_LONG_LONG,
                combine == Combine.Sum ? MPI_SUM : MPI_MAX,
                (int)group
            )
        );

    public void Broadcast(nint group, byte* data, int length, int root) =>
        Check(MPI_Bcast((nint)data, length, MPI_BYTE, root, (int)group));

    private static void Check(int code) => MpiCommunicator.Check(code);
}
