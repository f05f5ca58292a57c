using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Sparse;

/// <summary>
/// Orders the nodes of a pattern so that equal pieces of the order cut few edges, and neighbours lie close in memory.
/// </summary>
internal static unsafe class NodeOrder
{
    public static OptionalLibrary Metis { get; } =
        new(
            "METIS",
            "RDHPC_METIS_LIBRARY",
            "libmetis5",
            "METIS_PartGraphRecursive",
            ["libmetis.so.5", "libmetis.so", "libmetis.dylib"]
        );

    /// <summary>Collective. The root decides, so the ranks agree whatever is installed where.</summary>
    /// <param name="pattern">It must be symmetric.</param>
    public static (int[] Order, bool ByMetis) Find(Communicator ranks, CsrMatrix pattern)
    {
        int[] order = [.. Enumerable.Range(0, pattern.Rows)];
        bool byMetis = false;
        ranks.OnRoot(() =>
        {
            int[]? parts = null;
            if (ranks.Size > 1 && Metis.Load() is { } library)
            {
                parts = Partition(library.Handle, pattern, ranks.Size);
            }

            byMetis = parts is not null;
            Bisect(pattern, order, byMetis ? 1 : ranks.Size, new int[order.Length]);
            if (parts is not null)
            {
                order = [.. order.OrderBy(node => parts[node])];
            }
        });
        ranks.Broadcast<int>(order);
        return (order, ranks.BroadcastValue(byMetis));
    }

    /// <summary>Null if it fails, or was built with wide indices.</summary>
    private static int[]? Partition(nint library, CsrMatrix pattern, int count)
    {
        // Its 40 default options are −1, so they show how wide its indices are.
        int[] options = new int[80];
        int[] parts = new int[pattern.Rows];
        int[] starts = new int[pattern.Rows + 1];
        List<int> neighbours = [];
        for (int row = 0; row < pattern.Rows; row++)
        {
            neighbours.AddRange(pattern.Columns[pattern.Row(row)].Where(column => column != row));
            starts[row + 1] = neighbours.Count;
        }

        int nodes = pattern.Rows;
        int constraints = 1;
        int cut = 0;
        var split = (delegate* unmanaged<
            int*,
            int*,
            int*,
            int*,
            int*,
            int*,
            int*,
            int*,
            void*,
            void*,
            int*,
            int*,
            int*,
            int>)
            NativeLibrary.GetExport(library, Metis.Export);
        fixed (
            int* first = starts,
                all = CollectionsMarshal.AsSpan(neighbours),
                settings = options,
                result = parts
        )
        {
            ((delegate* unmanaged<int*, int>)NativeLibrary.GetExport(library, "METIS_SetDefaultOptions"))(settings);
            bool hasWideIndices = options[40] != 0;
            if (hasWideIndices || neighbours.Count == 0)
            {
                return null;
            }

            const int metisOk = 1;
            int status = split(
                &nodes,
                &constraints,
                first,
                all,
                null,
                null,
                null,
                &count,
                null,
                null,
                settings,
                &cut,
                result
            );
            return status == metisOk ? parts : null;
        }
    }

    /// <summary>
    /// Sorts the nodes by their distance from a far one, cuts there, and goes on in each half (Simon 1991).
    /// </summary>
    /// <param name="marks">All 0, before and after.</param>
    private static void Bisect(CsrMatrix pattern, Span<int> nodes, int parts, int[] marks)
    {
        SortBreadthFirst(pattern, nodes, marks);
        nodes.Reverse();
        SortBreadthFirst(pattern, nodes, marks);
        int cut = (int)((long)nodes.Length * (parts / 2) / parts);
        if (parts > 2)
        {
            Bisect(pattern, nodes[..cut], parts / 2, marks);
            Bisect(pattern, nodes[cut..], parts - parts / 2, marks);
        }
    }

    private static void SortBreadthFirst(CsrMatrix pattern, Span<int> nodes, int[] isWaiting)
    {
        int[] seeds = [.. nodes];
        foreach (int node in seeds)
        {
            isWaiting[node] = 1;
        }

        int tail = 0;
        int seed = 0;
        for (int head = 0; head < nodes.Length; head++)
        {
            // An empty queue means that a connected component is done.
            while (head == tail)
            {
                Enqueue(seeds[seed], nodes, ref tail);
                seed++;
            }

            foreach (int neighbour in pattern.Columns.AsSpan(pattern.Row(nodes[head])))
            {
                Enqueue(neighbour, nodes, ref tail);
            }
        }

        void Enqueue(int node, Span<int> queue, ref int tail)
        {
            if (isWaiting[node] == 1)
            {
                isWaiting[node] = 0;
                queue[tail] = node;
                tail++;
            }
        }
    }
}
