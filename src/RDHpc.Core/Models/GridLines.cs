namespace RDHpc.Models;

/// <summary>The ends of the cells along an axis that is not uniform, in rising order.</summary>
internal sealed class GridLines(double[] lines) : IEquatable<GridLines>
{
    private readonly int hash = lines.Aggregate(0, HashCode.Combine);

    public IReadOnlyList<double> Values => lines;

    /// <summary>For the nodes of a polynomial: the rule that integrates it, in place of the trapezoid rule.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    /// <summary>As many cells as asked for, graded alike.</summary>
    public GridLines Resample(long cells) =>
        new([.. Enumerable.Range(0, (int)cells + 1).Select(i => At((double)i * (lines.Length - 1) / cells))]);

    public bool Equals(GridLines? other) =>
        ReferenceEquals(this, other)
        || (other is not null && lines.SequenceEqual(other.Values) && (Weights is null) == (other.Weights is null));

    public override bool Equals(object? obj) => Equals(obj as GridLines);

    public override int GetHashCode() => hash;

    private double At(double index)
    {
        int whole = (int)index;
        return whole == index ? lines[whole] : double.Lerp(lines[whole], lines[whole + 1], index - whole);
    }
}
