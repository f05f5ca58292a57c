using RDHpc.Domains;
using RDHpc.Kernels;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// Moves values between the ranks that compute them and those that write them, in the order of the user's file.
/// </summary>
internal sealed class NodeStorage : IFieldStorage
{
    private readonly NodeSubdomain nodes;
    private readonly Index3 points;
    private readonly Box owned;
    private readonly GhostExchange toFile;
    private readonly GhostExchange fromFile;
    private readonly Dictionary<string, double[]> staged = [];

    /// <summary>Collective.</summary>
    /// <param name="shown">The node of each value in a file.</param>
    public NodeStorage(NodeSubdomain nodes, int[] shown)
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
            IndexMap.Cut(Ranks, [.. Enumerable.Range(0, shown.Length)], partition),
            [.. nodes.Owners.Own.Select(node => places[node])]
        );
    }

    private Communicator Ranks => nodes.Ranks;

    /// <summary>A stack has one row for each of its fields.</summary>
    public GlobalArray Array(StoredField stored)
    {
        int layers = stored.Fields().Count;
        return GlobalArray.Over(
            stored.Path,
            stored.IsStack ? 2 : 1,
            points.With(1, layers),
            owned.With(1, 0, layers),
            Buffer(stored)
        );
    }

    public void Gather(StoredField stored)
    {
        double[] buffer = Buffer(stored);
        foreach ((int layer, Field field) in stored.Fields().Index())
        {
            toFile.Fetch(nodes[field, stored.Component], Layer(buffer, layer));
        }
    }

    public void Scatter(StoredField stored)
    {
        double[] buffer = Buffer(stored);
        foreach ((int layer, Field field) in stored.Fields().Index())
        {
            fromFile.Fetch(Layer(buffer, layer), nodes[field, stored.Component]);
        }
    }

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

    private Span<double> Layer(double[] buffer, int layer) => buffer.AsSpan(layer * (int)owned.Count, (int)owned.Count);

    private double[] Buffer(StoredField stored)
    {
        long length = owned.Count * stored.Fields().Count;
        if (!staged.TryGetValue(stored.Path, out double[]? buffer) || buffer.Length != length)
        {
            buffer = new double[length];
            staged[stored.Path] = buffer;
        }

        return buffer;
    }
}
