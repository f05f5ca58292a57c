namespace RDHpc.Numerics.Transforms;

internal enum Wave
{
    RealToComplex,
    ComplexToReal,
    Forward,
    Backward,
}

/// <summary>A loop over an input and an output array. Strides count doubles; complex values are interleaved.</summary>
internal sealed record Loop(long Count, long InputStride, long OutputStride);

/// <summary>Lines of an input array, and those of an output array that may be the same.</summary>
/// <param name="Along">For complex values, its count is that of the whole period.</param>
internal sealed record Lines(nint Input, nint Output, Loop Along, IReadOnlyList<Loop> Across);

/// <summary>
/// Plans unnormalised transforms of many lines. Planning may overwrite both arrays, and a plan its input.
/// </summary>
internal abstract class LineTransforms : IDisposable
{
    /// <summary>"fftw" or "managed".</summary>
    public abstract string Kind { get; }

    public static LineTransforms Open() =>
        Fftw.Library.Load() is { } library ? new Fftw(library.Handle) : new ManagedTransforms();

    public abstract Action Plan(Wave wave, Lines lines);

    public abstract Action Plan(Trigonometric transform, Lines lines);

    public abstract void Dispose();
}
