using System.Runtime.InteropServices;

namespace RDHpc.Parallel.Transports;

/// <summary>
/// Open MPI, bound directly: its handles are the addresses of exported objects, which MPI.NET cannot hold.
/// </summary>
internal sealed unsafe class OpenMpiLibrary(nint library) : IMpiLibrary
{
    private const nint InPlace = 1;
    private const nint IgnoreStatus = 0;

    private readonly nint byteType = NativeLibrary.GetExport(library, "ompi_mpi_byte");
    private readonly nint longType = NativeLibrary.GetExport(library, "ompi_mpi_int64_t");
    private readonly nint sum = NativeLibrary.GetExport(library, "ompi_mpi_op_sum");
    private readonly nint max = NativeLibrary.GetExport(library, "ompi_mpi_op_max");
    private readonly nint send = NativeLibrary.GetExport(library, "MPI_Isend");
    private readonly nint receive = NativeLibrary.GetExport(library, "MPI_Irecv");
    private readonly nint test = NativeLibrary.GetExport(library, "MPI_Test");
    private readonly nint wait = NativeLibrary.GetExport(library, "MPI_Wait");
    private readonly nint allReduce = NativeLibrary.GetExport(library, "MPI_Allreduce");
    private readonly nint broadcast = NativeLibrary.GetExport(library, "MPI_Bcast");

    public Transport Transport => Transport.OpenMpi;

    public nint World => Export("ompi_mpi_comm_world");

    public nint NullInfo => Export("ompi_mpi_info_null");

    public void Start()
    {
        int provided;
        Check(
            ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(
                0,
                0,
                IMpiLibrary.Funneled,
                &provided
            )
        );
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    public void Abort(int status) => Check(((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(World, status));

    public (int Rank, int Size) Place(nint group)
    {
        int rank;
        int size;
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(group, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(group, &size));
        return (rank, size);
    }

    public nint Split(nint group, int colour)
    {
        nint part;
        Check(((delegate* unmanaged<nint, int, int, nint*, int>)Export("MPI_Comm_split"))(group, colour, 0, &part));
        return part;
    }

    public void Free(nint group) => Check(((delegate* unmanaged<nint*, int>)Export("MPI_Comm_free"))(&group));

    public nint Send(nint group, byte* data, int length, int to) => Post(send, group, data, length, to);

    public nint Receive(nint group, byte* data, int length, int from) => Post(receive, group, data, length, from);

    public bool Test(nint request)
    {
        int complete;
        Check(((delegate* unmanaged<nint*, int*, nint, int>)test)(&request, &complete, IgnoreStatus));
        return complete != 0;
    }

    public void Wait(nint request) => Check(((delegate* unmanaged<nint*, nint, int>)wait)(&request, IgnoreStatus));

    public void AllReduce(nint group, long* values, int count, Combine combine) =>
        Check(
            ((delegate* unmanaged<nint, long*, int, nint, nint, nint, int>)allReduce)(
                InPlace,
                values,
                count,
                longType,
                combine == Combine.Sum ? sum : max,
                group
            )
        );

    public void Broadcast(nint group, byte* data, int length, int root) =>
        Check(((delegate* unmanaged<byte*, int, nint, int, nint, int>)broadcast)(data, length, byteType, root, group));

    private static void Check(int code) => MpiCommunicator.Check(code);

    private nint Post(nint function, nint group, byte* data, int length, int peer)
    {
        nint request;
        Check(
            ((delegate* unmanaged<byte*, int, nint, int, int, nint, nint*, int>)function)(
                data,
                length,
                byteType,
                peer,
                0,
                group,
                &request
            )
        );
        return request;
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
