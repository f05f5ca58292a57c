using System.Numerics;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

internal enum Wave
{
    RealToComplex,
    ComplexToReal,
    Forward,
    Backward,
}

/// <summary>
/// Transforms one line into another, and may destroy the first. Both are contiguous and start on a cache line. Complex
/// values are interleaved.
/// </summary>
internal unsafe delegate void LineTransform(double* from, double* to);

/// <summary>Plans unnormalised transforms. Equal requests give equal rounding, in any process.</summary>
internal abstract unsafe class LineTransforms : IDisposable
{
    private readonly List<HostArray> buffers = [];

    /// <summary>"fftw" or "managed".</summary>
    public abstract string Kind { get; }

    public static LineTransforms Open() =>
        Fftw.Library.Load() is { } library ? new Fftw(library.Handle) : new ManagedTransforms();

    /// <summary>Collective.</summary>
    public static LineTransforms Open(Workspace owner, Communicator ranks)
    {
        LineTransforms? opened = null;
        ranks.FailTogether(() => opened = Open());
        return owner.Own(opened!);
    }

    /// <summary>The next length that is a power of two times 1, 3, 5 or 25.</summary>
    public static long FastLength(long least) =>
        new long[] { 2, 6, 10, 50 }.Min(factor =>
            factor * (long)BitOperations.RoundUpToPowerOf2((ulong)((least + factor - 1) / factor))
        );

    public abstract LineTransform Plan(Wave wave, int period);

    /// <param name="parts">2 transforms the real and the imaginary parts of a complex line, each by itself.</param>
    /// <param name="first">The values before this one are passed over, in both lines.</param>
    public abstract LineTransform Plan(TrigonometricTransform transform, int parts, int first);

    /// <summary>From real values to the lower half of their modes, or back.</summary>
    public LineTransform PlanReal(int period, bool forward)
    {
        if (period % 2 == 1)
        {
            return Plan(forward ? Wave.RealToComplex : Wave.ComplexToReal, period);
        }

        if (forward)
        {
            return new HalfLengthRealFft(this, period, forward).Forward;
        }

        return new HalfLengthRealFft(this, period, forward).Inverse;
    }

    /// <summary>An aligned line that lasts as long as the plans.</summary>
    public double* Buffer(long length)
    {
        buffers.Add(new HostArray(length, gap: 0));
        return buffers[^1].Data;
    }

    public virtual void Dispose()
    {
        foreach (HostArray buffer in buffers)
        {
            buffer.Dispose();
        }
    }
}
