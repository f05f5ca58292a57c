namespace RDHpc.Parallel.Transports;

/// <summary>
/// The few MPI calls in use, over one of the two binary interfaces. Handles are integers in the MPICH family and
/// pointers in Open MPI; both fit a <c>nint</c>. MPI's default handler ends the job on any error.
/// </summary>
internal unsafe interface IMpiLibrary
{
    /// <summary>
    /// MPI_THREAD_FUNNELED: the runtime has other threads, but only the one that started MPI calls it.
    /// </summary>
    const int Funneled = 1;

    Transport Transport { get; }

    nint World { get; }

    nint NullInfo { get; }

    void Start();

    void Finish();

    void Abort(int status);

    (int Rank, int Size) Place(nint group);

    nint Split(nint group, int colour);

    void Free(nint group);

    nint Send(nint group, byte* data, int length, int to);

    nint Receive(nint group, byte* data, int length, int from);

    /// <summary>Makes progress; true, with the request freed, once it is complete.</summary>
    bool Test(nint request);

    void Wait(nint request);

    void AllReduce(nint group, long* values, int count, Combine combine);

    void Broadcast(nint group, byte* data, int length, int root);
}
