namespace RDHpc.Models.Graphs;

/// <summary>
/// A strongly connected graph. Its arcs are distinct and no loops; an undirected edge is two of them.
/// </summary>
/// <param name="Labels">Rising. With <paramref name="Names"/> they only count the nodes, from 1.</param>
/// <param name="Names">The labels, if some are not whole numbers, in the order of the file.</param>
/// <param name="Starts">Where each node's arcs begin among the <paramref name="Targets"/>, which rise.</param>
internal sealed record Network(
    long[] Labels,
    string[]? Names,
    int[] Starts,
    int[] Targets,
    double[] Weights,
    bool IsSymmetric
)
{
    /// <summary>What was done to the file's graph that might surprise.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public long Fingerprint { get; init; }

    public int Count => Labels.Length;

    public string NameOf(int node) => Names?[node] ?? $"{Labels[node]}";

    /// <summary>Negative if no node has this label.</summary>
    public int Find(double label) => double.IsInteger(label) ? Array.BinarySearch(Labels, (long)label) : -1;
}

/// <param name="Directed">Null for what the file declares, or else true.</param>
internal sealed record GraphOptions(bool Weighted, bool? Directed, bool KeepsLargest);
