using RDHpc.Diagnostics;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Values on a graph: as its coloured nodes, or if those are too many to lay out, against their labels.
/// </summary>
internal static class GraphView
{
    private const int MostNodes = 3000;
    private const int Pivots = 40;
    private const int Sweeps = 40;

    public static View Of(IReadOnlyList<FrameArray> graph)
    {
        FrameArray labels = graph.First(array => array.Name() == "labels");
        double[] numbers = labels.Texts is null
            ? labels.Read()
            : [.. Enumerable.Range(1, labels.Texts.Count).Select(node => (double)node)];
        if (numbers.Length > MostNodes || graph.FirstOrDefault(array => array.Name() == "arcs") is not { } stored)
        {
            return new(
                "",
                array => array.Read(),
                (title, values, _, range) => new Chart(title, "node", "").Dots(numbers, values, "").Heights(range)
            );
        }

        int[] arcs =
        [
            .. stored
                .Read()
                .Chunk(2)
                .Select(ends => ((int)ends.Min(), (int)ends.Max()))
                .Distinct()
                .SelectMany(ends => new[] { ends.Item1, ends.Item2 }),
        ];
        (double, double)[] places = LayOut(numbers.Length, arcs);
        IReadOnlyList<string> names = labels.Texts ?? [.. numbers.Select(Wording.Tidy)];
        return new(
            "",
            array => array.Read(),
            (title, values, _, range) => new Chart(title, "", "").Network(places, arcs, values, range, names)
        );
    }

    /// <summary>
    /// Makes distances on the page like those along the arcs, by moving one pair at a time with ever smaller steps.
    /// Only neighbours, and pairs with one of a few pivots, are looked at.
    /// </summary>
    private static (double X, double Y)[] LayOut(int count, int[] arcs)
    {
        ILookup<int, int> neighbours = arcs.Select((node, i) => (node, arcs[i ^ 1]))
            .ToLookup(arc => arc.node, arc => arc.Item2);
        var random = new Random(0);
        (int A, int B, int Hops)[] pairs =
        [
            .. arcs.Chunk(2).Select(ends => (ends[0], ends[1], 1)),
            .. Enumerable
                .Range(0, count)
                .OrderBy(_ => random.Next())
                .Take(Pivots)
                .SelectMany(pivot =>
                    Hops(pivot).Where(far => far.Value > 1).Select(far => (pivot, far.Key, far.Value))
                ),
        ];
        (double X, double Y)[] places =
        [
            .. Enumerable.Range(0, count).Select(_ => (random.NextDouble(), random.NextDouble())),
        ];
        double longest = pairs.Max(pair => pair.Hops);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            double stride = longest * longest * Math.Pow(0.02 / (longest * longest), sweep / (Sweeps - 1.0));
            random.Shuffle(pairs);
            foreach ((int a, int b, int hops) in pairs)
            {
                double x = places[b].X - places[a].X;
                double y = places[b].Y - places[a].Y;
                double share = Math.Min(stride / hops / hops, 1) * (1 - hops / Math.Max(double.Hypot(x, y), 1e-9)) / 2;
                places[a] = (places[a].X + share * x, places[a].Y + share * y);
                places[b] = (places[b].X - share * x, places[b].Y - share * y);
            }
        }

        return places;

        Dictionary<int, int> Hops(int start)
        {
            Dictionary<int, int> hops = new() { [start] = 0 };
            Queue<int> waiting = new([start]);
            while (waiting.TryDequeue(out int node))
            {
                foreach (int next in neighbours[node])
                {
                    if (hops.TryAdd(next, hops[node] + 1))
                    {
                        waiting.Enqueue(next);
                    }
                }
            }

            return hops;
        }
    }
}
