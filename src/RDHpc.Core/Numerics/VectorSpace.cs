using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics;

/// <summary>
/// Distributed vectors on a device: the fields of one subdomain that have so many components. Arguments are in the
/// order of the BLAS, with the result last. Norms and inner products take one all-reduce, and have the same bits on
/// any number of ranks.
/// </summary>
internal sealed class VectorSpace(Subdomain subdomain, int components)
{
    // Outside this range, a sum of squares may have lost terms to underflow or overflow.
    private const double SmallestSafeSquare = 1e-240;
    private const double LargestSafeSquare = 1e280;

    private readonly long[] maxima = new long[components];
    private long[] cells = [];
    private Field? rescaled;

    public int Components => components;

    public Communicator Ranks => subdomain.Ranks;

    /// <summary>The space of one component on the same points.</summary>
    public VectorSpace ComponentSpace => field ??= components == 1 ? this : new VectorSpace(subdomain, 1);

    private VectorKernels Kernels =>
        field ??= subdomain.Workspace.Device.CreateVectorKernels(subdomain.Workspace, components);

    /// <summary>A vector of zeros. It lives as long as the subdomain.</summary>
    public Field Create() => subdomain.Workspace.Allocate(components);

    /// <summary>A vector of a list that grows by one when the place after its last is asked for.</summary>
    public Field GetOrCreate(List<Field> list, int index)
    {
        if (index == list.Count)
        {
            list.Add(Create());
        }

        return list[index];
    }

    /// <summary>y ← 0</summary>
    public void Zero(Field y) => Kernels.Zero(y);

    /// <summary>y ← x</summary>
    public void Copy(Field x, Field y) => Kernels.Axpby(1, x, 0, y);

    /// <summary>y ← a·x. The two may be the same.</summary>
    public void Scale(double a, Field x, Field y) => Kernels.Axpby(a, x, 0, y);

    /// <summary>y ← a·x + y</summary>
    public void Axpy(double a, Field x, Field y) => Kernels.Axpby(a, x, 1, y);

    /// <summary>y ← a·x + b·y. With b = 0 the old y is not read.</summary>
    public void Axpby(double a, Field x, double b, Field y) => Kernels.Axpby(a, x, b, y);

    /// <summary>y ← y + Σ a[j]·x[j], in one pass over y. Vectors past the last coefficient are left out.</summary>
    public void MultiAxpy(ReadOnlySpan<double> a, ReadOnlySpan<Field> x, Field y) => Kernels.MultiAxpy(a, x, y);

    /// <summary>y ← Σ a[j]·x[j], where y may be the first of the vectors but no other.</summary>
    public void LinearCombination(ReadOnlySpan<double> a, ReadOnlySpan<Field> x, Field y)
    {
        Scale(a[0], x[0], y);
        MultiAxpy(a[1..], x[1..], y);
    }

    /// <summary>Collective. It is not finite if a value is not.</summary>
    public double Dot(Field x, Field y)
    {
        double product = 0;
        MultiDot(x, [y], new Span<double>(ref product));
        return product;
    }

    /// <summary>Collective. The products of x with the first few of some vectors, which share one all-reduce.</summary>
    public void MultiDot(Field x, ReadOnlySpan<Field> y, Span<double> products)
    {
        int width = Kernels.CellsPerProduct;
        if (cells.Length < width * products.Length)
        {
            cells = new long[2 * width * products.Length];
        }

        Span<long> used = cells.AsSpan(0, width * products.Length);
        Kernels.MultiDot(x, y[..products.Length], used);
        Ranks.AllReduce(used, Combine.Sum);
        for (int j = 0; j < products.Length; j++)
        {
            products[j] = Kernels.Round(used.Slice(j * width, width));
        }
    }

    /// <summary>
    /// Collective. The Euclidean norm, or NaN if a value is not finite. A vector whose squares leave the range of
    /// doubles is scaled first, at the cost of two more all-reduces.
    /// </summary>
    public double Norm(Field x)
    {
        double square = Dot(x, x);
        if (square is > SmallestSafeSquare and < LargestSafeSquare)
        {
            return Math.Sqrt(square);
        }

        double largest = MaxNorm(x);
        if (largest == 0)
        {
            return 0;
        }

        if (!double.IsFinite(largest))
        {
            return double.NaN;
        }

        double scale = Math.ScaleB(1, -Math.ILogB(Math.Clamp(largest, 1e-300, 1e300)));
        rescaled ??= Create();
        Scale(scale, x, rescaled);
        return Math.Sqrt(Dot(rescaled, rescaled)) / scale;
    }

    /// <summary>Collective. The largest magnitude. NaN counts as the largest.</summary>
    public double MaxNorm(Field x)
    {
        Kernels.LargestMagnitudes(x, maxima);
        return BitConverter.Int64BitsToDouble(Ranks.Max(maxima.Max()));
    }

    /// <summary>Collective. The largest magnitude of each component, valid until the next call.</summary>
    public ReadOnlySpan<double> MaxNorms(Field x)
    {
        Kernels.LargestMagnitudes(x, maxima);
        Ranks.AllReduce(maxima, Combine.Max);
        return MemoryMarshal.Cast<long, double>(maxima);
    }
}
