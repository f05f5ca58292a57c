namespace RDHpc.Kernels;

/// <summary>
/// The level-1 BLAS of a device, on the points that one rank owns. Nothing here communicates: sums and maxima are left
/// as integers for an all-reduce.
/// </summary>
internal abstract class VectorKernels
{
    /// <summary>The integers that hold one inner product.</summary>
    public abstract int CellsPerProduct { get; }

    /// <summary>y ← 0</summary>
    public abstract void Zero(Field y);

    /// <summary>y ← a·x + b·y. With b = 0 the old y is not read.</summary>
    public abstract void Axpby(double a, Field x, double b, Field y);

    /// <summary>y ← y + Σ a[j]·x[j], added in that order.</summary>
    public abstract void MultiAxpy(ReadOnlySpan<double> a, ReadOnlySpan<Field> x, Field y);

    /// <summary>For each component, the bits of its largest magnitude. NaN counts as the largest.</summary>
    public abstract void LargestMagnitudes(Field x, Span<long> bits);

    /// <summary>Writes the cells of x·y[j] for each j. The cells of several ranks merge by addition.</summary>
    public abstract void MultiDot(Field x, ReadOnlySpan<Field> y, Span<long> cells);

    /// <summary>The value of one inner product.</summary>
    public abstract double Round(ReadOnlySpan<long> cells);
}
