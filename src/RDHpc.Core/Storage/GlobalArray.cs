using RDHpc.Parallel;

namespace RDHpc.Storage;

/// <summary>Moves the values of a box between an array and a buffer in which x runs fastest.</summary>
internal delegate void BoxAccess(Box box, Span<double> values);

/// <summary>An array of which each rank owns one box. Files see only this, and so do not depend on the split.</summary>
/// <param name="Path">Its name in a file, such as <c>fields/u</c>.</param>
/// <param name="Dimensions">1 to 3: the axes that it has in a file, where they stand as [z, y, x].</param>
/// <param name="Write">Puts values back, for an array that can be restored.</param>
internal sealed record GlobalArray(
    string Path,
    int Dimensions,
    Index3 Points,
    Box Owned,
    BoxAccess Read,
    BoxAccess? Write = null
)
{
    /// <summary>The most values that are buffered at a time.</summary>
    public const int LargestPiece = 1 << 19;

    /// <summary>True if files hold its values as 64-bit integers.</summary>
    public bool IsInteger { get; init; }

    /// <summary>For a list of names, which every rank holds whole and none owns.</summary>
    public IReadOnlyList<string>? Texts { get; init; }

    /// <summary>For a flat list of items that differ in length, their number.</summary>
    public long? Items { get; init; }

    public string Name => Path[(Path.IndexOf('/') + 1)..];

    public Box Whole => Box.OfSize(Points);

    public IEnumerable<Box> Pieces => Owned.Pieces(LargestPiece);

    /// <summary>An array over memory that holds the owned box.</summary>
    public static GlobalArray Over(string path, int dimensions, Index3 points, Box owned, Memory<double> values) =>
        new(
            path,
            dimensions,
            points,
            owned,
            (piece, buffer) => values.Span.Slice((int)owned.Ordinal(piece.Start), (int)piece.Count).CopyTo(buffer),
            (piece, buffer) => buffer[..(int)piece.Count].CopyTo(values.Span[(int)owned.Ordinal(piece.Start)..])
        );

    /// <summary>A point or a size in the order of the file's axes.</summary>
    public ulong[] InFileOrder(Index3 index) =>
        [.. Enumerable.Range(0, Dimensions).Reverse().Select(axis => (ulong)index[axis])];

    /// <summary>Copies the owned box to its place among all values, where x runs fastest.</summary>
    public void CopyOwnedTo(Span<double> whole)
    {
        double[] buffer = CreateBuffer();
        foreach (Box piece in Pieces)
        {
            Read(piece, buffer);
            int width = (int)piece.Size.X;
            for (int start = 0; start < piece.Count; start += width)
            {
                buffer.AsSpan(start, width).CopyTo(whole[(int)Whole.Ordinal(piece.Point(start))..]);
            }
        }
    }

    /// <summary>The inverse of <see cref="CopyOwnedTo"/>, for an array that can be written.</summary>
    public void CopyOwnedFrom(ReadOnlySpan<double> whole)
    {
        double[] buffer = CreateBuffer();
        foreach (Box piece in Pieces)
        {
            int width = (int)piece.Size.X;
            for (int start = 0; start < piece.Count; start += width)
            {
                whole.Slice((int)Whole.Ordinal(piece.Point(start)), width).CopyTo(buffer.AsSpan(start));
            }

            Write!(piece, buffer);
        }
    }

    /// <summary>A buffer that holds any piece.</summary>
    public double[] CreateBuffer() => new double[Math.Clamp(Owned.Count, 1, LargestPiece)];
}
