using RDHpc.Kernels;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// Moves values between the ranks that compute them and those that write them, in the order of the user's file.
/// </summary>
internal sealed class NodeFiles
{
    private readonly NodeBlock nodes;
    private readonly Index3 points;
    private readonly Box owned;
    private readonly GhostExchange toFile;
    private readonly GhostExchange fromFile;
    private readonly Dictionary<string, double[]> staged = [];

    /// <summary>Collective.</summary>
    /// <param name="shown">The node of each value in a file.</param>
    public NodeFiles(NodeBlock nodes, int[] shown)
    {
        this.nodes = nodes;
        points = new(shown.Length, 1, 1);
        var partition = new Partition(points, new(Ranks.Size, 1, 1));
        owned = partition.BlockOf(Ranks.Rank);
        int[] places = new int[nodes.Owners.Order.Length];
        for (int place = 0; place < shown.Length; place++)
        {
            places[shown[place]] = place;
        }

        toFile = new(nodes.Owners, shown[(int)owned.Start.X..(int)owned.End.X]);
        fromFile = new(
            Ownership.Cut(Ranks, [.. Enumerable.Range(0, shown.Length)], partition),
            [.. nodes.Owners.Own.Select(node => places[node])]
        );
    }

    private Communicator Ranks => nodes.Block.Ranks;

    /// <summary>The array that <see cref="Stage"/> fills and <see cref="Unstage"/> empties.</summary>
    public GlobalArray Array(string path) => GlobalArray.Over(path, 1, points, owned, Buffer(path));

    /// <summary>Collective.</summary>
    public void Stage(string path, Field field, int component) => toFile.Fetch(nodes[field, component], Buffer(path));

    /// <summary>Collective.</summary>
    public void Unstage(string path, Field field, int component) =>
        fromFile.Fetch(Buffer(path), nodes[field, component]);

    /// <summary>A table that every rank knows. Each writes some of its rows.</summary>
    public GlobalArray List(string path, long rows, int columns, Func<long, double> value)
    {
        long first = rows * Ranks.Rank / Ranks.Size;
        long end = rows * (Ranks.Rank + 1) / Ranks.Size;
        Box whole = Rows(0, rows);
        return new(path, columns == 1 ? 1 : 2, whole.Size, first == end ? default : Rows(first, end), (box, values) =>
        {
            for (int i = 0; i < box.Count; i++)
            {
                values[i] = value(whole.Ordinal(box.Start) + i);
            }
        });

        Box Rows(long from, long to) =>
            columns == 1 ? new(new(from, 0, 0), new(to, 1, 1)) : new(new(0, from, 0), new(columns, to, 1));
    }

    private double[] Buffer(string path) => staged.GetValueOrDefault(path) ?? (staged[path] = new double[owned.Count]);
}
