using ILGPU;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>The code that ILGPU compiles for the device: the entry points, and what generated bodies call.</summary>
internal static class GpuKernels
{
    public static void Apply<T>(Index1D thread, T body, GpuIndex3 start, GpuIndex3 size, LaunchContext context)
        where T : struct, IPointBody
    {
        int row = thread / (int)size.X;
        body.Run(start.X + thread % (int)size.X, start.Y + row % (int)size.Y, start.Z + row / (int)size.Y, context);
    }

    public static void Copy(Index1D thread, GpuWindow from, GpuWindow to, GpuIndex3 size)
    {
        int x = thread % (int)size.X;
        int row = thread / (int)size.X;
        int y = row % (int)size.Y;
        int z = row / (int)size.Y;
        to.Values[to.Start + x + y * to.Y + z * to.Z] = from.Values[from.Start + x + y * from.Y + z * from.Z];
    }

    public static double Read(ArrayView<double> port, long place) => port[place];

    public static void Write(ArrayView<double> port, long place, double value) => port[place] = value;

    // Found by name, as are the methods below that are named after an Op.
    public static double IndexX(long x, LaunchContext context) => context.Block.X + x;

    public static double IndexY(long y, LaunchContext context) => context.Block.Y + y;

    public static double IndexZ(long z, LaunchContext context) => context.Block.Z + z;

    /// <summary>Integer atomics commute, so the total does not depend on the order of the threads.</summary>
    public static void AddTerm(double value, int total, LaunchContext context)
    {
        if (context.TotalWidth == 1)
        {
            long ordered = OrderedBits.FromBits(Bits(value));
            if (ordered > context.Totals[total])
            {
                Atomic.Max(ref context.Totals[total], ordered);
            }

            return;
        }

        int limb = total * ExactSum.Limbs + ExactSum.Split(Bits(value), out long low, out long middle, out long high);
        Atomic.Add(ref context.Totals[limb], low);
        Atomic.Add(ref context.Totals[limb + 1], middle);
        Atomic.Add(ref context.Totals[limb + 2], high);
    }

    /// <summary>Launches run in order, so only those of the earliest stamp ever record a place.</summary>
    public static void Check(double value, int component, long x, long y, long z, LaunchContext context)
    {
        const long exponent = 0x7FF0_0000_0000_0000;
        if ((Bits(value) & exponent) == exponent && Atomic.Min(ref context.Fault[0], context.Stamp) >= context.Stamp)
        {
            long plane = component * context.Whole.Z + context.Block.Z + z;
            Atomic.Min(
                ref context.Fault[1],
                (plane * context.Whole.Y + context.Block.Y + y) * context.Whole.X + context.Block.X + x
            );
        }
    }

    public static long Bits(double value) => (long)Interop.FloatAsInt(value);

    public static double Real(long bits) => Interop.IntAsFloat((ulong)bits);

    public static double Select(bool condition, double then, double otherwise) => condition ? then : otherwise;

    // With a constant on the left, ILGPU turns a comparison round and lets NaN pass it. A difference has none.
    public static bool Less(double a, double b) => a - b < 0;

    public static bool LessOrEqual(double a, double b) => Less(a, b) | a == b;

    public static bool Equal(double a, double b) => a == b;

    public static bool Not(bool a) => !a;

    // A GPU's own minimum and maximum pass over NaN, which would hide a fault.
    public static double Min(double a, double b) => Less(a, b) | IsNaN(a) ? a : b;

    public static double Max(double a, double b) => Less(b, a) | IsNaN(a) ? a : b;

    public static double Abs(double a) => Math.Abs(a);

    public static double Sqrt(double a) => Math.Sqrt(a);

    public static double Floor(double a) => Math.Floor(a);

    public static long IntegerMultiply(long a, long b) => (a & uint.MaxValue) * (b & uint.MaxValue);

    public static double Binomial(double n, double p, double bits) =>
        Sampling.Binomial.Draw(n, p, (ulong)Bits(bits), Sampling.Binomial.LargestInvertedMean);

    public static double TabledBinomial(double n, double p, double bits) =>
        Sampling.Binomial.Draw(n, p, (ulong)Bits(bits), Sampling.Binomial.LargestTabledMean);

    /// <summary>Only for routines on the CPU: the tables are in its memory.</summary>
    public static double Lookup(double index, double table) => Expressions.LookupTables.At(index, table);

    private static bool IsNaN(double a) => (Bits(a) & long.MaxValue) > 0x7FF0_0000_0000_0000;
}
