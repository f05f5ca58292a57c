using System.Runtime.InteropServices;
using RDHpc.Diagnostics;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// FFTW 3, through its guru interface. It is under the GPL, so it is only ever loaded where it is installed.
/// </summary>
internal sealed unsafe class Fftw(nint library) : LineTransforms
{
    private const int Measure = 0,
        Estimate = 64;

    // Measuring takes up to a second, which only a large transform earns back.
    private const long SmallestMeasured = 1 << 16;

    // Only the execution of plans is thread-safe.
    private static readonly Lock Planner = new();

    private readonly List<nint> plans = [];

    public static OptionalLibrary Library { get; } =
        new("FFTW", "RDHPC_FFTW_LIBRARY", "libfftw3-double3", "fftw_execute", ["libfftw3.so.3", "libfftw3.3.dylib"]);

    public override string Kind => "fftw";

    public override Action Plan(Wave wave, Lines lines) =>
        wave switch
        {
            Wave.RealToComplex => Plan("dft_r2c", lines, 1, 2, null),
            Wave.ComplexToReal => Plan("dft_c2r", lines, 2, 1, null),
            _ => Plan("dft", lines, 2, 2, wave == Wave.Forward ? -1 : 1),
        };

    public override Action Plan(Trigonometric transform, Lines lines)
    {
        // FFTW_REDFT00 is 3 and FFTW_RODFT00 is 7. The next three of each shift the output, the input, and both.
        int kind = (transform.IsSine ? 7 : 3) + (transform.A == 0.5 ? 2 : 0) + (transform.B == 0.5 ? 1 : 0);
        return Plan("r2r", lines, 1, 1, (nint)(&kind));
    }

    public override void Dispose()
    {
        lock (Planner)
        {
            plans.ForEach(plan => Function("destroy_plan")(plan));
            plans.Clear();
        }
    }

    private delegate* unmanaged<nint, void> Function(string name) =>
        (delegate* unmanaged<nint, void>)NativeLibrary.GetExport(library, $"fftw_{name}");

    /// <param name="option">The argument before the flags, for the planners that have one.</param>
    private Action Plan(string planner, Lines lines, int inputWidth, int outputWidth, nint? option)
    {
        long[] loops =
        [
            .. lines
                .Across.Prepend(lines.Along)
                .SelectMany(loop =>
                    new[] { loop.Count, loop.InputStride / inputWidth, loop.OutputStride / outputWidth }
                ),
        ];
        int flags =
            lines.Across.Aggregate(lines.Along.Count, (size, loop) => size * loop.Count) >= SmallestMeasured
                ? Measure
                : Estimate;
        var create = (delegate* unmanaged<int, long*, int, long*, nint, nint, nint, nint, nint>)Function(
            $"plan_guru64_{planner}"
        );
        nint plan;
        fixed (long* dimensions = loops)
        {
            lock (Planner)
            {
                plan = create(
                    1,
                    dimensions,
                    lines.Across.Count,
                    dimensions + 3,
                    lines.Input,
                    lines.Output,
                    option ?? flags,
                    flags
                );
                plans.Add(
                    plan != 0
                        ? plan
                        : throw new InvalidOperationException($"FFTW has no {planner} plan for {lines.Along}.")
                );
            }
        }

        delegate* unmanaged<nint, void> execute = Function("execute");
        return () => execute(plan);
    }
}
