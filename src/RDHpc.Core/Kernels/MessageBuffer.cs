using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>A message buffer that both the device and the communicator can reach.</summary>
internal abstract class MessageBuffer : IDisposable
{
    /// <summary>Pinned memory. After packing, it is valid once <see cref="Collect"/> has returned.</summary>
    public abstract Span<double> Values { get; }

    /// <summary>Starts to gather parts of a field, one after the other.</summary>
    public abstract void Pack(Field field, IReadOnlyList<Part> parts);

    public abstract void Collect();

    public abstract void Unpack(Field field, IReadOnlyList<Part> parts);

    public abstract void Dispose();
}

/// <summary>A box of one component of a field.</summary>
internal sealed record Part(int Component, Box Box);
