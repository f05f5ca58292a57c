using RDHpc.Parallel;

namespace RDHpc.Numerics.Sparse;

/// <summary>Which rank holds each entry of a vector, and where. Entries keep their numbers on any split.</summary>
internal sealed class IndexMap
{
    /// <param name="order">All entries. Each rank holds its own in this order.</param>
    public IndexMap(Communicator ranks, int[] order, int[] owners)
    {
        Ranks = ranks;
        Order = order;
        Owners = owners;
        Places = new int[order.Length];
        int[] held = new int[ranks.Size];
        foreach (int entry in order)
        {
            int owner = owners[entry];
            Places[entry] = held[owner];
            held[owner]++;
        }

        Own = Array.FindAll(order, entry => owners[entry] == ranks.Rank);
    }

    public Communicator Ranks { get; }

    public int[] Order { get; }

    public int[] Owners { get; }

    public int[] Places { get; }

    public int[] Own { get; }

    /// <summary>Cuts an order into the blocks of a line.</summary>
    public static IndexMap Cut(Communicator ranks, int[] order, Partition line)
    {
        int[] owners = new int[order.Length];
        for (int position = 0; position < order.Length; position++)
        {
            owners[order[position]] = line.OwnerOf(new(position, 0, 0));
        }

        return new(ranks, order, owners);
    }
}
