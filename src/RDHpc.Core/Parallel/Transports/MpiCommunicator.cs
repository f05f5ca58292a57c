using RDHpc.Expressions;

namespace RDHpc.Parallel.Transports;

/// <summary>Ranks as the processes of an MPI job.</summary>
internal sealed unsafe class MpiCommunicator(IMpiLibrary library, nint handle, Traffic traffic)
    : Communicator(library.Place(handle).Rank, library.Place(handle).Size, traffic)
{
    private readonly List<nint> requests = [];

    public override Transport Transport => library.Transport;

    /// <summary>For libraries that take an MPI_Comm and an MPI_Info.</summary>
    public (nint Communicator, nint NullInfo) Handles => (handle, library.NullInfo);

    public static void Check(int code)
    {
        if (code != 0)
        {
            throw new InvalidOperationException($"An MPI call failed with code {code}.");
        }
    }

    public override void Poll()
    {
        while (requests.Count > 0 && library.Test(requests[^1]))
        {
            requests.RemoveAt(requests.Count - 1);
        }
    }

    public override Communicator Split(int colour) =>
        new MpiCommunicator(library, library.Split(handle, colour), Traffic);

    /// <summary>
    /// MPI.NET lacks MPI_Comm_split_type, so hosts are told apart by two independent hashes of their names.
    /// </summary>
    public override Communicator SplitByNode()
    {
        string host = System.Net.Dns.GetHostName();
        using Communicator likely = Split((int)(StableHash.Of(host) >> 1));
        return likely.Split((int)(StableHash.Of(string.Concat(host.Reverse())) >> 1));
    }

    public override void Dispose()
    {
        if (handle != library.World)
        {
            library.Free(handle);
        }
    }

    protected override void PostSend(byte* data, int length, int to) =>
        requests.Add(library.Send(handle, data, length, to));

    protected override void PostReceive(byte* data, int length, int from) =>
        requests.Add(library.Receive(handle, data, length, from));

    protected override void Complete()
    {
        foreach (nint request in requests)
        {
            library.Wait(request);
        }

        requests.Clear();
    }

    protected override void Reduce(long* values, int count, Combine combine) =>
        library.AllReduce(handle, values, count, combine);

    protected override void BroadcastBytes(byte* data, int length, int root) =>
        library.Broadcast(handle, data, length, root);
}
