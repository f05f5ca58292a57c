namespace RDHpc.Parallel;

/// <summary>A box of points that goes to, or comes from, one rank.</summary>
internal sealed record Transfer(int Rank, Box Box);

/// <summary>A box of owned points that is repeated past the other end of a periodic axis.</summary>
internal sealed record Wrap(Box From, Index3 Shift);

/// <summary>Which boxes a rank sends and receives to fill its ghost points.</summary>
/// <param name="Sends">Owned points. Between two ranks they are in the order of the matching receives.</param>
/// <param name="Receives">Ghost points, indexed beyond the ends of a periodic axis.</param>
/// <param name="Wraps">Ghost points that the rank fills from its own block.</param>
internal sealed record HaloPlan(
    IReadOnlyList<Transfer> Sends,
    IReadOnlyList<Transfer> Receives,
    IReadOnlyList<Wrap> Wraps
)
{
    /// <param name="offsets">
    /// The neighbours that a stencil reads. Edges and corners travel only if it needs them.
    /// </param>
    public static HaloPlan For(
        Partition partition,
        int rank,
        IReadOnlyList<bool> periodic,
        IReadOnlyCollection<Index3> offsets
    )
    {
        Index3 width = Width(offsets);
        Box block = partition.BlockOf(rank);
        Index3 position = partition.PositionOf(rank);
        List<Transfer> sends = [];
        List<Transfer> receives = [];
        List<Wrap> wraps = [];
        foreach (Index3 direction in Box.Directions.Points)
        {
            if (direction == default || !offsets.Any(offset => Reaches(offset, direction)))
            {
                continue;
            }

            // Values move against the direction in which the stencil reaches for them.
            Box ghosts = Layer(direction, inside: false);
            Box edge = Layer(-direction, inside: true);
            int? source = Neighbour(direction);
            if (source == rank)
            {
                wraps.Add(new Wrap(edge, ghosts.Start - edge.Start));
                continue;
            }

            if (source is { } from)
            {
                receives.Add(new Transfer(from, ghosts));
            }

            if (Neighbour(-direction) is { } to)
            {
                sends.Add(new Transfer(to, edge));
            }
        }

        return new HaloPlan(sends, receives, wraps);

        Box Layer(Index3 direction, bool inside)
        {
            Box layer = block;
            for (int axis = 0; axis < 3; axis++)
            {
                if (direction[axis] == 0)
                {
                    continue;
                }

                long face = direction[axis] > 0 ? block.End[axis] : block.Start[axis];
                long outwards = direction[axis] * width[axis];
                long other = inside ? face - outwards : face + outwards;
                layer = layer.With(axis, Math.Min(face, other), Math.Max(face, other));
            }

            return layer;
        }

        int? Neighbour(Index3 direction)
        {
            Index3 next = position + direction;
            Index3 wrapped = Index3.From(axis => (next[axis] + partition.Blocks[axis]) % partition.Blocks[axis]);
            return Enumerable.Range(0, 3).All(axis => next[axis] == wrapped[axis] || periodic[axis])
                ? partition.RankAt(wrapped)
                : null;
        }
    }

    /// <summary>Only the wraps, along the periodic axes that are not cut, of a box that spans those axes.</summary>
    public static HaloPlan Wrapping(
        Box box,
        Partition partition,
        IReadOnlyList<bool> periodic,
        IReadOnlyCollection<Index3> offsets
    )
    {
        bool[] uncut = [.. periodic.Select((wraps, axis) => wraps && partition.Blocks[axis] == 1)];
        HaloPlan alone = For(new Partition(box.Size, new(1, 1, 1)), 0, uncut, offsets);
        return new([], [], [.. alone.Wraps.Select(wrap => wrap with { From = wrap.From.Shift(box.Start) })]);
    }

    /// <summary>How far a stencil reaches along each axis.</summary>
    public static Index3 Width(IEnumerable<Index3> offsets) =>
        offsets.Aggregate(default(Index3), (width, offset) => Index3.Max(width, Index3.Max(offset, -offset)));

    private static bool Reaches(Index3 offset, Index3 direction) =>
        Enumerable.Range(0, 3).All(axis => direction[axis] == 0 || direction[axis] == Math.Sign(offset[axis]));
}
