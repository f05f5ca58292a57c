namespace RDHpc.Parallel;

/// <summary>The grid points from <paramref name="Start"/> up to, but without, <paramref name="End"/>.</summary>
internal readonly record struct Box(Index3 Start, Index3 End)
{
    /// <summary>The steps to the 26 neighbours of a point, and the step 0.</summary>
    public static Box Directions => new(new(-1, -1, -1), new(2, 2, 2));

    public Index3 Size => Index3.Max(End - Start, default);

    public long Count => Size.X * Size.Y * Size.Z;

    public bool IsEmpty => End.X <= Start.X || End.Y <= Start.Y || End.Z <= Start.Z;

    /// <summary>With x running fastest.</summary>
    public IEnumerable<Index3> Points
    {
        get
        {
            for (long z = Start.Z; z < End.Z; z++)
            {
                for (long y = Start.Y; y < End.Y; y++)
                {
                    for (long x = Start.X; x < End.X; x++)
                    {
                        yield return new(x, y, z);
                    }
                }
            }
        }
    }

    public static Box OfSize(Index3 size) => new(default, size);

    public static Box Around(Index3 point) => new(point, point + new Index3(1, 1, 1));

    public bool Holds(Index3 point) => !Intersect(Around(point)).IsEmpty;

    public Box Intersect(Box other) => new(Index3.Max(Start, other.Start), Index3.Min(End, other.End));

    public Box Shift(Index3 by) => new(Start + by, End + by);

    public Box Grow(Index3 margin) => new(Start - margin, End + margin);

    public override string ToString() => $"{Start} to {End}";

    /// <summary>This box with another extent along one axis.</summary>
    public Box With(int axis, long start, long end) => new(Start.With(axis, start), End.With(axis, end));

    /// <summary>The position of a point when the box is laid out with x running fastest.</summary>
    public long Ordinal(Index3 point) =>
        ((point.Z - Start.Z) * Size.Y + (point.Y - Start.Y)) * Size.X + (point.X - Start.X);

    /// <summary>The inverse of <see cref="Ordinal"/>.</summary>
    public Index3 Point(long ordinal) =>
        Start + new Index3(ordinal % Size.X, ordinal / Size.X % Size.Y, ordinal / Size.X / Size.Y);

    /// <summary>Disjoint boxes that cover what is left when <paramref name="hole"/> is taken away.</summary>
    public IEnumerable<Box> Without(Box hole)
    {
        hole = Intersect(hole);
        if (hole.IsEmpty)
        {
            return IsEmpty ? [] : [this];
        }

        List<Box> shell = [];
        Box rest = this;
        for (int axis = 2; axis >= 0; axis--)
        {
            shell.Add(rest.With(axis, rest.Start[axis], hole.Start[axis]));
            shell.Add(rest.With(axis, hole.End[axis], rest.End[axis]));
            rest = rest.With(axis, hole.Start[axis], hole.End[axis]);
        }

        return shell.Where(part => !part.IsEmpty);
    }

    /// <summary>Cuts the box into runs of whole planes, whole rows or parts of a row, in storage order.</summary>
    public IEnumerable<Box> Pieces(long mostPoints)
    {
        if (IsEmpty)
        {
            yield break;
        }

        var piece = new Index3(mostPoints, Math.Max(1, mostPoints / Size.X), Math.Max(1, mostPoints / Size.X / Size.Y));
        for (long z = Start.Z; z < End.Z; z += piece.Z)
        {
            for (long y = Start.Y; y < End.Y; y += piece.Y)
            {
                for (long x = Start.X; x < End.X; x += piece.X)
                {
                    var corner = new Index3(x, y, z);
                    yield return Intersect(new Box(corner, corner + piece));
                }
            }
        }
    }
}
