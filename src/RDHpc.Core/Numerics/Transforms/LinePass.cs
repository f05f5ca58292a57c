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

    private readonly AxisTransform transform;
    private readonly Box starts;
    private readonly int across,
        width;
    private readonly Tile valueBuffer,
        modeBuffer,
        filtered;

    /// <param name="box">This rank's points, before the transform.</param>
    /// <param name="fastest">The axis along which those lie in memory.</param>
    public LinePass(Workspace owner, AxisTransform transform, Box box, int fastest, int parts, long modes)
    {
        this.transform = transform;
        int axis = transform.Axis;
        (across, width) = fastest == axis ? (Tile.Others(axis).Middle, 1) : (fastest, BundleDoubles / parts);
        starts = box.IsEmpty ? default : box.With(axis, box.Start[axis], box.Start[axis] + 1);
        Box bundle = Box.Around(default).With(across, 0, Math.Min(width, box.Size[across]));
        valueBuffer = Tile.Allocate(owner, bundle.With(axis, 0, box.Size[axis]), axis, parts, Components);
        modeBuffer = Tile.Allocate(owner, bundle.With(axis, 0, modes), axis, transform.Parts, Components);
        filtered = Tile.Allocate(owner, Box.Around(default).With(axis, 0, modes), axis, transform.Parts, Components);
    }

    private int Components => transform.Forward.Length;

    private long BundlesAcross => (starts.Size[across] + width - 1) / width;

    private long Bundles => BundlesAcross * starts.Size[3 - across - transform.Axis];

    public void Forward(Tile[] values, Tile[] modes) => Run(transform.Forward, values, valueBuffer, modes, modeBuffer);

    public void Inverse(Tile[] modes, Tile[] values) => Run(transform.Inverse, modes, modeBuffer, values, valueBuffer);

    /// <summary>Takes each line there and back while it is in the cache.</summary>
    /// <param name="results">Null to go no further than the filter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(Tile[] values, LineFilter filter, Tile[]? results)
    {
        for (long number = 0; number < Bundles; number++)
        {
            Box bundle = Bundle(number);
            Tile from = Load(values, valueBuffer, bundle),
                to = results is null ? from : Place(results, valueBuffer, bundle);
            for (long line = bundle.Start[across]; line < bundle.End[across]; line++)
            {
                Index3 start = bundle.Start.With(across, line);
                Tile modes = Moved(modeBuffer, Box.Around(start)),
                    result = filtered with { Box = modes.Box };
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

    private static void Apply(LineTransform[] transforms, in Tile from, in Tile to, Index3 start)
    {
        for (int component = 0; component < transforms.Length; component++)
        {
            transforms[component](from.At(component, start), to.At(component, start));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(LineTransform[] transforms, Tile[] sources, Tile sourceBuffer, Tile[] targets, Tile targetBuffer)
    {
        for (long number = 0; number < Bundles; number++)
        {
            Box bundle = Bundle(number);
            Tile from = Load(sources, sourceBuffer, bundle),
                to = Place(targets, targetBuffer, bundle);
            for (long line = bundle.Start[across]; line < bundle.End[across]; line++)
            {
                Index3 start = bundle.Start.With(across, line);
                for (int component = 0; component < Components; component++)
                {
                    from.Prefetch(component, start);
                    to.Prefetch(component, start);
                }

                Apply(transforms, from, to, start);
            }

            Store(to, targets);
        }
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
        for (int i = 0; i < tiles.Length && !HoldWholeLines(tiles); i++)
        {
            tiles[i].CopyTo(lines);
        }

        return lines;
    }

    private void Store(in Tile lines, Tile[] tiles)
    {
        for (int i = 0; i < tiles.Length && !HoldWholeLines(tiles); i++)
        {
            lines.CopyTo(tiles[i]);
        }
    }
}
