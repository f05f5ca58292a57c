namespace RDHpc.Methods.LatticeGas;

/// <summary>Draws items by weight, while items drop out. Node n is the sum of nodes 2n and 2n + 1.</summary>
internal sealed class SumTree(int items)
{
    private readonly double[] nodes = new double[2 * items];

    public double Total => nodes[1];

    public void Fill(Func<int, double> weight)
    {
        for (int node = nodes.Length - 1; node > 0; node--)
        {
            nodes[node] = node >= items ? weight(node - items) : nodes[2 * node] + nodes[2 * node + 1];
        }
    }

    /// <summary>Never an item without weight, whatever the rounding.</summary>
    public int Find(double uniform)
    {
        int node = 1;
        double level = uniform * Total;
        while (node < items)
        {
            double left = nodes[2 * node];
            int right = level >= left & nodes[2 * node + 1] > 0 ? 1 : 0;
            node = 2 * node + right;
            level -= right * left;
        }

        return node - items;
    }

    public void Remove(int item)
    {
        nodes[items + item] = 0;
        for (int node = (items + item) / 2; node > 0; node /= 2)
        {
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1];
        }
    }
}
