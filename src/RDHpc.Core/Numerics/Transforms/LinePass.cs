using System.Runtime.CompilerServices;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>Makes a new transformed line of one. Each tile holds that line alone, for all components.</summary>
internal delegate void LineFilter(in Tile line, in Tile result);

/// <summary>
/// Transforms all of a rank's lines along one axis. Lines that are not contiguous go through a buffer, a bundle of
/// neighbours at a time, so that whole cache lines move and every line meets the same plan on any split.
/// </summary>
internal sealed unsafe class LinePass
{
    private const int BundleDoubles = 16;

    // Short contiguous lines are bundled too, to share the work of finding them.
    private const int ContiguousDoubles = 4096;

    private readonly AxisTransform transform;
    private readonly Box starts;
    private readonly int across;
    private readonly int width;
    private readonly Tile valueBuffer;
    private readonly Tile modeBuffer;
    private readonly Tile filtered;

    /// <param name="box">This rank's points, before the transform.</param>
    /// <param name="fastest">The axis along which those lie in memory.</param>
    public LinePass(Workspace owner, AxisTransform transform, Box box, int fastest, int parts, long modes)
    {
        this.transform = transform;
        int axis = transform.Axis;
        if (fastest == axis)
        {
            across = Tile.Others(axis).Middle;
            width = (int)Math.Max(ContiguousDoubles / Math.Max(modes * transform.Parts, 1), 1);
        }
        else
        {
            across = fastest;
            width = BundleDoubles / parts;
        }

        starts = box.IsEmpty ? default : box.With(axis, box.Start[axis], box.Start[axis] + 1);
        Box bundle = Box.Around(default).With(across, 0, Math.Min(width, box.Size[across]));
        valueBuffer = Tile.Allocate(owner, bundle.With(axis, 0, box.Size[axis]), axis, parts, Components);
        modeBuffer = Tile.Allocate(owner, bundle.With(axis, 0, modes), axis, transform.Parts, Components);
        filtered = Tile.Allocate(owner, Box.Around(default).With(axis, 0, modes), axis, transform.Parts, Components);
    }

    private int Components => transform.Forward.Length;

    private long BundlesAcross => (starts.Size[across] + width - 1) / width;

    private long Bundles => BundlesAcross * starts.Size[3 - across - transform.Axis];

    public void Forward(Tile[] values, Tile[] modes)
    {
        for (long number = 0; number < Bundles; number++)
        {
            Run(transform.Forward, values, valueBuffer, modes, modeBuffer, Bundle(number), isCold: true);
        }
    }

    /// <param name="change">If given, it works on each bundle's values, which then go forward again.</param>
    public void Inverse(Tile[] modes, Tile[] values, Action<Box>? change = null)
    {
        for (long number = 0; number < Bundles; number++)
        {
            Box bundle = Bundle(number);
            Run(transform.Inverse, modes, modeBuffer, values, valueBuffer, bundle, isCold: true);
            if (change is not null)
            {
                change(Moved(valueBuffer, bundle).Box);
                Run(transform.Forward, values, valueBuffer, modes, modeBuffer, bundle, isCold: false);
            }
        }
    }

    /// <summary>Takes each line there and back while it is in the cache.</summary>
    /// <param name="results">Null to go no further than the filter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(Tile[] values, LineFilter filter, Tile[]? results)
    {
        for (long number = 0; number < Bundles; number++)
        {
            Box bundle = Bundle(number);
            Tile from = Load(values, valueBuffer, bundle);
            Tile to = results is null ? from : Place(results, valueBuffer, bundle);
            for (long line = bundle.Start[across]; line < bundle.End[across]; line++)
            {
                Index3 start = bundle.Start.With(across, line);
                Tile modes = Moved(modeBuffer, Box.Around(start));
                Tile result = filtered with { Box = modes.Box };
                transform.Twiddles?.Apply(from.At(0, start), start.Y, back: false);
                Apply(transform.Forward, from, modes, start);
                filter(modes, result);
                if (results is not null)
                {
                    Apply(transform.Inverse, result, to, start);
                    transform.Twiddles?.Apply(to.At(0, start), start.Y, back: true);
                }
            }

            Store(to, results ?? []);
        }
    }

    /// <summary>
    /// Asks for one line's memory in order, which a transform, with its scattered accesses, would not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(double* line, long length)
    {
        for (long i = 0; i < length; i += Tile.CacheLine)
        {
            Tile.Prefetch(line + i);
        }
    }

    private static void Apply(LineTransform[] transforms, in Tile from, in Tile to, Index3 start)
    {
        for (int component = 0; component < transforms.Length; component++)
        {
            transforms[component](from.At(component, start), to.At(component, start));
        }
    }

    /// <param name="isCold">False if the lines are in the cache.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(
        LineTransform[] transforms,
        Tile[] sources,
        in Tile sourceBuffer,
        Tile[] targets,
        in Tile targetBuffer,
        in Box bundle,
        bool isCold
    )
    {
        Tile from = Load(sources, sourceBuffer, bundle);
        Tile to = Place(targets, targetBuffer, bundle);
        long fromPitch = from.Stride(across);
        long toPitch = to.Stride(across);
        long lines = bundle.Size[across];
        long fromWanted = isCold ? from.LineLength : 0;
        long toWanted = isCold ? to.LineLength : 0;
        for (int component = 0; component < transforms.Length; component++)
        {
            double* source = from.At(component, bundle.Start);
            double* target = to.At(component, bundle.Start);
            for (long line = 0; line < lines; line++, source += fromPitch, target += toPitch)
            {
                Prefetch(source, fromWanted);
                Prefetch(target, toWanted);
                transforms[component](source, target);
            }
        }

        Store(to, targets);
    }

    /// <summary>The first points of a bundle's lines.</summary>
    private Box Bundle(long number)
    {
        (long depth, long column) = Math.DivRem(number, BundlesAcross);
        Index3 first =
            starts.Start + default(Index3).With(across, column * width).With(3 - across - transform.Axis, depth);
        return starts.Intersect(Box.Around(first).With(across, first[across], first[across] + width));
    }

    private Tile Moved(in Tile buffer, Box bundle)
    {
        long first = bundle.Start[transform.Axis];
        return buffer with { Box = bundle.With(transform.Axis, first, first + buffer.Box.Size[transform.Axis]) };
    }

    private bool HoldWholeLines(Tile[] tiles) => tiles is [var only] && only.Axis == transform.Axis;

    private Tile Place(Tile[] tiles, in Tile buffer, Box bundle) =>
        HoldWholeLines(tiles) ? tiles[0] : Moved(buffer, bundle);

    private Tile Load(Tile[] tiles, in Tile buffer, Box bundle)
    {
        Tile lines = Place(tiles, buffer, bundle);
        if (HoldWholeLines(tiles))
        {
            return lines;
        }

        for (int i = 0; i < tiles.Length; i++)
        {
            tiles[i].CopyTo(lines);
        }

        return lines;
    }

    private void Store(in Tile lines, Tile[] tiles)
    {
        if (HoldWholeLines(tiles))
        {
            return;
        }

        for (int i = 0; i < tiles.Length; i++)
        {
            lines.CopyTo(tiles[i]);
        }
    }
}
