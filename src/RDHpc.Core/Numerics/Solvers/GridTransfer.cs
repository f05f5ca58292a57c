using System.Runtime.CompilerServices;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Restriction or prolongation of a field from one multigrid level to another, whatever their sizes and splits. Each
/// rank collects the box of the source that its own block draws on, and applies the weights of the three axes.
/// </summary>
internal sealed class GridTransfer
{
    private readonly Communicator ranks;
    private readonly Box needed;
    private readonly Box owned;
    private readonly TransferTable[][] tables;
    private readonly List<Delivery> sends = [];
    private readonly List<Delivery> receives = [];
    private readonly HostRows? sourceRows;
    private readonly HostRows? targetRows;
    private readonly Box sourceBlock;
    private readonly double[] collected;
    private readonly double[] line;

    /// <param name="ranks">Those of the finer level, of which the coarser has the first few.</param>
    /// <param name="taps">For each component, those of each axis that the grid has.</param>
    public GridTransfer(Communicator ranks, GridLevel source, GridLevel target, TransferWeights[][] taps)
    {
        this.ranks = ranks;
        owned = target.Partition.BlockOrEmpty(ranks.Rank);
        sourceBlock = source.Partition.BlockOrEmpty(ranks.Rank);
        needed = Needed(owned, taps[0]);
        tables =
        [
            .. taps.Select(axes =>
                Enumerable
                    .Range(0, 3)
                    .Select(axis => new TransferTable(axes.ElementAtOrDefault(axis), owned, needed, axis))
                    .ToArray()
            ),
        ];
        sourceRows = source.Block is null ? null : new HostRows(source.Block.Workspace.Layout, taps.Length);
        targetRows = target.Block is null ? null : new HostRows(target.Block.Workspace.Layout, taps.Length);
        collected = new double[needed.Count];
        line = new double[needed.Size.X + TransferTable.MostTaps];
        for (int other = 0; other < ranks.Size; other++)
        {
            receives.AddRange(Overlaps(other, needed, source.Partition.BlockOrEmpty(other)));
            if (other != ranks.Rank)
            {
                Box wantedByOther = Needed(target.Partition.BlockOrEmpty(other), taps[0]);
                sends.AddRange(Overlaps(other, wantedByOther, sourceBlock));
            }
        }

        IEnumerable<Delivery> Overlaps(int peer, Box wanted, Box held)
        {
            foreach (Index3 image in Box.Directions.Points)
            {
                Index3 shift = Index3.From(axis => image[axis] * source.Grid.Whole.End[axis]);
                if (held.Shift(shift).Intersect(wanted) is { IsEmpty: false } part)
                {
                    long length = peer == ranks.Rank ? 0 : part.Count * taps.Length;
                    yield return new Delivery(peer, part, shift, GC.AllocateArray<double>((int)length, pinned: true));
                }
            }
        }
    }

    /// <summary>Collective. A rank that is not on a level passes null for its field.</summary>
    /// <param name="add">Add to the target, in place of replacing it.</param>
    public void Apply(Field? source, Field? target, bool add)
    {
        Exchange(source);
        if (target is null)
        {
            return;
        }

        for (int component = 0; component < tables.Length; component++)
        {
            foreach (Delivery delivery in receives)
            {
                Collect(delivery, source, component);
            }

            Interpolate(target, component, add);
        }
    }

    private static Box Needed(Box block, TransferWeights[] axes)
    {
        if (block.IsEmpty)
        {
            return default;
        }

        Box box = block;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            long start = axes[axis].Window(block.Start[axis]).Start;
            long end = axes[axis].Window(block.End[axis] - 1).End;
            box = box.With(axis, start, end);
        }

        return box;
    }

    private void Exchange(Field? source)
    {
        foreach (Delivery receive in receives)
        {
            ranks.BeginReceive<double>(receive.Values, receive.Peer);
        }

        foreach ((int peer, Box part, Index3 shift, double[] values) in sends)
        {
            for (int component = 0; component < tables.Length; component++)
            {
                source!.Read(component, part.Shift(-shift), values.AsSpan(component * (int)part.Count));
            }

            ranks.BeginSend<double>(values, peer);
        }

        ranks.Wait();
    }

    private void Collect(Delivery delivery, Field? source, int component)
    {
        Index3 size = delivery.Part.Size;
        Index3 own = delivery.Part.Start - delivery.Shift - sourceBlock.Start;
        Index3 to = delivery.Part.Start - needed.Start;
        Index3 room = needed.Size;
        Index3 held = sourceBlock.Size;
        for (long z = 0; z < size.Z; z++)
        {
            for (long y = 0; y < size.Y; y++)
            {
                Span<double> from;
                if (delivery.Peer == ranks.Rank)
                {
                    long row = (component * held.Z + own.Z + z) * held.Y + own.Y + y;
                    from = sourceRows![source!, (int)row][(int)own.X..];
                }
                else
                {
                    long row = (component * size.Z + z) * size.Y + y;
                    from = delivery.Values.AsSpan((int)(row * size.X));
                }

                long start = ((to.Z + z) * room.Y + to.Y + y) * room.X + to.X;
                from[..(int)size.X].CopyTo(collected.AsSpan((int)start));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate(Field target, int component, bool add)
    {
        TransferTable alongX = tables[component][0];
        TransferTable alongY = tables[component][1];
        TransferTable alongZ = tables[component][2];
        int rows = (int)owned.Size.Y;
        int planes = (int)owned.Size.Z;
        int room = (int)needed.Size.Y;
        int length = (int)needed.Size.X;
        for (int row = 0; row < rows * planes; row++)
        {
            (int z, int y) = Math.DivRem(row, rows);
            for (int k = 0; k < alongZ.Counts[z]; k++)
            {
                for (int j = 0; j < alongY.Counts[y]; j++)
                {
                    int start = ((alongZ.Firsts[z] + k) * room + alongY.Firsts[y] + j) * length;
                    double weight = alongZ.Weight(z, k) * alongY.Weight(y, j);
                    if (j + k == 0)
                    {
                        HostRows.Scale(collected.AsSpan(start, length), weight, line.AsSpan(0, length));
                    }
                    else
                    {
                        HostRows.Axpy(weight, collected.AsSpan(start, length), line.AsSpan(0, length));
                    }
                }
            }

            alongX.Apply(line, targetRows![target, component * rows * planes + row], add);
        }
    }

    /// <summary>A box of the source, in indices that run on past periodic ends by a shift.</summary>
    private sealed record Delivery(int Peer, Box Part, Index3 Shift, double[] Values);
}
