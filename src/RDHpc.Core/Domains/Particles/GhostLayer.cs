using System.Runtime.CompilerServices;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>
/// Brings each particle to the rank whose block it is in, however far that is, and a ghost of it to every rank that is
/// within the halo. A ghost keeps its true position, so a rank holds no particle twice.
/// </summary>
internal sealed unsafe class GhostLayer(ParticleStore store, SpatialDecomposition decomposition, Communicator ranks)
{
    private readonly Router<double> router = new(ranks, decomposition.Neighbours(ranks.Rank));
    private readonly List<int> targets = [];

    /// <summary>Collective. Sends each particle to some rank, and drops all ghosts.</summary>
    public void Migrate(Func<int, int> rankOf)
    {
        for (int particle = 0; particle < store.Count; particle++)
        {
            if (!store.Owns(particle))
            {
                continue;
            }

            int rank = rankOf(particle);
            if (rank != ranks.Rank)
            {
                store.CopyRow(particle, router.Post(rank, store.Columns.Length));
                store.Kind[particle] = store.Deleted;
            }
        }

        store.RemoveGhosts();
        store.Add(router.Deliver());
        router.Trim();
    }

    /// <summary>
    /// Collective. Replaces the ghosts, and hands over the particles that have left this rank's block.
    /// </summary>
    /// <param name="halo">The depth of the layer.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Exchange(double halo)
    {
        (Point low, Point high) = decomposition.Interior(ranks.Rank, halo);
        double species = store.Species;
        double deleted = store.Deleted;
        double* x = store.X.Data;
        double* y = store.Y.Data;
        double* z = store.Z.Data;
        double* kind = store.Kind.Data;
        for (int i = 0, count = store.Count; i < count; i++)
        {
            if (kind[i] >= species)
            {
                kind[i] = deleted;
            }
            else if (!(z[i] > low.Z && z[i] < high.Z && y[i] > low.Y && y[i] < high.Y && x[i] > low.X && x[i] < high.X))
            {
                kind[i] = Send(i, halo);
            }
        }

        // After a start or a frame most particles travel, and should not be held twice.
        Span<double> arrivals = router.Deliver();
        bool areMany = arrivals.Length / store.Columns.Length > Math.Max(store.Count / 3, 1 << 16);
        if (areMany)
        {
            store.RemoveDeleted();
            router.Trim();
        }

        store.Add(arrivals);
    }

    /// <summary>Gives the kind that the particle has on this rank from now on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Send(int particle, double halo)
    {
        Point position = store.PositionOf(particle);
        int owner = decomposition.OwnerOf(position);
        double ownKind = store.Deleted;
        decomposition.Around(position, halo, targets);
        foreach (int rank in targets)
        {
            double kind = store.Kind[particle] + (rank == owner ? 0 : store.Species);
            if (rank == ranks.Rank)
            {
                ownKind = kind;
            }
            else
            {
                Span<double> row = router.Post(rank, store.Columns.Length);
                store.CopyRow(particle, row);
                row[0] = kind;
            }
        }

        return ownKind;
    }
}
