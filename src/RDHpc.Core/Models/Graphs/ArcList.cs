using System.Runtime.InteropServices;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Graphs;

/// <summary>Collects a file's arcs as they come, and makes a <see cref="Network"/> of them.</summary>
internal sealed class ArcList(string path, GraphOptions options)
{
    private readonly Dictionary<string, int> numbers = [];
    private readonly List<string> labels = [];
    private readonly List<long> arcs = [];
    private readonly List<double> weights = [];

    /// <summary>Null unless the file says so.</summary>
    public bool? IsDirected { get; set; }

    /// <summary>True if each arc of the file stands for its reverse too, whatever the user asks.</summary>
    public bool IsMirrored { get; set; }

    /// <summary>False if an arc that is repeated is still one of weight 1.</summary>
    public bool HasWeights { get; set; }

    /// <summary>The nodes that a header claims, some of which may have no arc.</summary>
    public long ClaimedNodes { get; set; }

    public List<string> Notes { get; } = [];

    public int Node(ReadOnlySpan<char> label)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(
            numbers.GetAlternateLookup<ReadOnlySpan<char>>(),
            label,
            out bool isKnown
        );
        if (!isKnown)
        {
            number = labels.Count;
            labels.Add($"{label}");
        }

        return number;
    }

    public void Add(ReadOnlySpan<char> from, ReadOnlySpan<char> to, double weight, int line)
    {
        int source = Node(from);
        int target = Node(to);
        if (options.Weighted && source != target && weight is not (>= 0 and < double.PositiveInfinity))
        {
            throw new InputException(
                new Location(path, line, 1),
                $"The edge from {from} to {to} has the {(weight < 0 ? "negative " : "")}weight {Wording.Number(weight)}. Make it finite and not negative, or set domain.weights = false."
            );
        }

        if (source != target && weight != 0)
        {
            arcs.Add((long)source << 32 | (uint)target);
            weights.Add(options.Weighted ? weight : 1);
        }
    }

    public Network Build()
    {
        if (arcs.Count == 0)
        {
            throw new InputException(
                new Location(path),
                "The file has no edge between two nodes. Give one on each line, as in '1 2'."
            );
        }

        bool areNumbers = labels.All(label =>
            long.TryParse(label, out long value) && Math.Abs((double)value) < 1L << 53 && $"{value}" == label
        );
        long[] values = [.. labels.Select((label, node) => areNumbers ? long.Parse(label) : node + 1)];
        int[] order = [.. Enumerable.Range(0, labels.Count).OrderBy(node => values[node])];
        (long[] keys, double[] sums) = Merge(
            Renumbered([.. arcs], order),
            [.. weights],
            options.Weighted && HasWeights ? (a, b) => a + b : Math.Max
        );
        if (keys.Length < arcs.Count)
        {
            Notes.Add(
                $"{Wording.Count(arcs.Count - keys.Length, "repeated edge")} in {path} {(options.Weighted && HasWeights ? "added to the weights" : "counted once")}."
            );
        }

        // An undirected file may list an edge one way or both ways.
        (long[] both, double[] larger) = Merge(
            [.. keys, .. keys.Select(key => (long)ulong.RotateLeft((ulong)key, 32))],
            [.. sums, .. sums],
            Math.Max
        );
        bool isSymmetric =
            IsMirrored
            || !(options.Directed ?? IsDirected ?? true)
            || (both.Length == keys.Length && larger.SequenceEqual(sums));
        if (isSymmetric)
        {
            keys = both;
            sums = larger;
        }

        int[] component = StrongComponents.Largest(Starts(keys, order.Length), [.. keys.Select(key => (int)key)]);
        long all = Math.Max(ClaimedNodes, order.Length);
        if (component.Length < all)
        {
            int outside = Enumerable.Range(0, order.Length).Except(component).FirstOrDefault(-1);
            Disconnected(
                component.Length,
                all,
                isSymmetric,
                outside < 0 ? "some nodes have no edge" : $"the node {labels[order[outside]]} is outside it"
            );
            long[] renumbered = Renumbered(keys, component, order.Length);
            keys = [.. renumbered.Where(key => key >= 0)];
            sums = [.. sums.Where((_, arc) => renumbered[arc] >= 0)];
        }

        return new Network(
            [.. component.Select((node, place) => areNumbers ? values[order[node]] : place + 1)],
            areNumbers ? null : [.. component.Select(node => labels[order[node]])],
            Starts(keys, component.Length),
            [.. keys.Select(key => (int)key)],
            sums,
            isSymmetric
        )
        {
            Notes = Notes,
        };
    }

    /// <summary>Negative for an arc with an end that is not in the order.</summary>
    private static long[] Renumbered(long[] keys, int[] order, int? nodes = null)
    {
        long[] places = [.. Enumerable.Repeat(-1L, nodes ?? order.Length)];
        for (int place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        return Array.ConvertAll(keys, key => places[key >> 32] << 32 | places[(int)key]);
    }

    private static (long[], double[]) Merge(long[] keys, double[] values, Func<double, double, double> combine)
    {
        Array.Sort(keys, values);
        int last = 0;
        for (int i = 1; i < keys.Length; i++)
        {
            bool repeats = keys[i] == keys[last];
            last += repeats ? 0 : 1;
            keys[last] = keys[i];
            values[last] = repeats ? combine(values[last], values[i]) : values[i];
        }

        return (keys[..(last + 1)], values[..(last + 1)]);
    }

    private static int[] Starts(long[] keys, int nodes)
    {
        return [.. Enumerable.Range(0, nodes + 1).Select(FirstArcOf)];

        int FirstArcOf(int node)
        {
            int place = Array.BinarySearch(keys, (long)node << 32);
            return place < 0 ? ~place : place;
        }
    }

    private void Disconnected(int largest, long all, bool isSymmetric, string example)
    {
        string finding =
            $"is not {(isSymmetric ? "" : "strongly ")}connected: its largest component has {largest:N0} of {all:N0} nodes";
        if (options.KeepsLargest && largest > 1)
        {
            Notes.Add($"The graph in {path} {finding}. Only those are kept.");
            return;
        }

        List<string> mends = [];
        if (largest > 1)
        {
            mends.Add("domain.component = \"largest\" to keep only that");
        }

        if (!isSymmetric)
        {
            mends.Add("domain.directed = false if the edges go both ways");
        }

        throw new InputException(
            new Location(path),
            $"The graph {finding}, and {example}. Set {string.Join(", or ", mends)}."
        );
    }
}
