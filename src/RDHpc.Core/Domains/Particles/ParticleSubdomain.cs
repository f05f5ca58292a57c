using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>
/// One rank's part of a particle system: its own particles, its ghost layer, and the search for pairs.
/// </summary>
internal sealed class ParticleSubdomain
{
    private readonly GhostLayer ghosts;
    private readonly (Point Low, Point High) block;

    // What the ghosts and the cell list were built for. Null if they are out of date.
    private (double Range, double Halo)? current;

    public ParticleSubdomain(ParticleStore store, SpatialDecomposition decomposition, Communicator ranks)
    {
        Store = store;
        Decomposition = decomposition;
        Ranks = ranks;
        block = decomposition.Corners(ranks.Rank);
        ghosts = new GhostLayer(store, decomposition, ranks);
        CellList = new CellList(store);
        NeighbourList = new NeighbourList(store, CellList);
    }

    public ParticleStore Store { get; }

    public SpatialDecomposition Decomposition { get; }

    public Communicator Ranks { get; }

    public CellList CellList { get; }

    public NeighbourList NeighbourList { get; }

    public Router<T> CreateRouter<T>()
        where T : unmanaged => new(Ranks, Decomposition.Neighbours(Ranks.Rank));

    /// <summary>All ranks must call it when any particle has moved, come or gone.</summary>
    public void Invalidate() => current = null;

    /// <summary>
    /// Collective. Exchanges particles and ghosts, and builds the cell list, unless they are up to date.
    /// </summary>
    /// <param name="range">The longest that pairs will be searched for at.</param>
    /// <param name="halo">The depth of the ghost layer, which is at least the range.</param>
    public void Update(double range, double halo)
    {
        if (current == (range, halo))
        {
            return;
        }

        if (Ranks.Size > 1)
        {
            ghosts.Exchange(halo);
        }

        CellList.Sort(block.Low, block.High, halo, range);
        current = (range, halo);
    }

    /// <summary>Collective. Sends each particle to some rank, and drops all ghosts.</summary>
    public void Migrate(Func<int, int> rankOf)
    {
        ghosts.Migrate(rankOf);
        Invalidate();
    }
}
