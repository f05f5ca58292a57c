using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// FFTW 3, through its guru interface. It is under the GPL, so it is only ever loaded where it is installed.
/// </summary>
internal sealed unsafe class Fftw(nint library) : LineTransforms
{
    // Plans found by timing would round differently from launch to launch, and gain little on contiguous lines.
    private const int Estimate = 64;
    private const int DestroyInput = 1;
    private const int Flags = Estimate | DestroyInput;

    // Only the execution of plans is thread-safe.
    private static readonly Lock Planner = new();

    private readonly List<nint> plans = [];

    public static OptionalLibrary Library { get; } =
        new("FFTW", "RDHPC_FFTW_LIBRARY", "libfftw3-double3", "fftw_execute", ["libfftw3.so.3", "libfftw3.3.dylib"]);

    public override string Kind => "fftw";

    public override LineTransform Plan(Wave wave, int period) =>
        wave switch
        {
            Wave.RealToComplex => Plan("dft_r2c", period, 1, 0, null),
            Wave.ComplexToReal => Plan("dft_c2r", period, 1, 0, null),
            _ => Plan("dft", period, 1, 0, wave == Wave.Forward ? -1 : 1),
        };

    public override LineTransform Plan(TrigonometricTransform transform, int parts, int first)
    {
        // FFTW_REDFT00 is 3 and FFTW_RODFT00 is 7. The next three of each shift the output, the input, and both.
        int kind = (transform.IsSine ? 7 : 3) + (transform.A == 0.5 ? 2 : 0) + (transform.B == 0.5 ? 1 : 0);
        return Plan("r2r", transform.Count, parts, first * parts, (nint)(&kind));
    }

    public override void Dispose()
    {
        var destroy = (delegate* unmanaged<nint, void>)Function("destroy_plan");
        lock (Planner)
        {
            foreach (nint plan in plans)
            {
                destroy(plan);
            }

            plans.Clear();
        }

        base.Dispose();
    }

    private nint Function(string name) => NativeLibrary.GetExport(library, $"fftw_{name}");

    /// <param name="interleaved">The number of sequences in a line.</param>
    /// <param name="skipped">In doubles.</param>
    /// <param name="option">The argument before the flags, for the planners that have one.</param>
    private LineTransform Plan(string planner, int count, int interleaved, int skipped, nint? option)
    {
        var create = (delegate* unmanaged<int, long*, int, long*, double*, double*, nint, nint, nint>)Function(
            $"plan_guru64_{planner}"
        );
        long* loops = stackalloc long[] { count, interleaved, interleaved, interleaved, 1, 1 };

        // A plan serves any two arrays that are aligned as these are.
        using HostArray input = new(2L * count + skipped + 2, 0);
        using HostArray output = new(2L * count + skipped + 2, 0);
        nint plan;
        lock (Planner)
        {
            plan = create(1, loops, 1, loops + 3, input.Data + skipped, output.Data + skipped, option ?? Flags, Flags);
            if (plan == 0)
            {
                throw new InvalidOperationException($"FFTW has no {planner} of {count}.");
            }

            plans.Add(plan);
        }

        var execute = (delegate* unmanaged<nint, double*, double*, void>)Function($"execute_{planner}");
        return (from, to) => execute(plan, from + skipped, to + skipped);
    }
}
