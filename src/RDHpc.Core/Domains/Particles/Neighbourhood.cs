using System.Runtime.CompilerServices;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>
/// Brings each particle to the rank whose block it is in, however far that is, and a ghost of it to every rank that is
/// within the halo. A ghost keeps its true place, so a rank holds no particle twice.
/// </summary>
internal sealed unsafe class Neighbourhood
{
    private readonly Router<double> router;
    private readonly List<int> targets = [];
    private (double Range, double Halo)? current;
    private (Point Low, Point High) block;

    public Neighbourhood(ParticleStore store, Blocks blocks, Communicator ranks)
    {
        Store = store;
        Blocks = blocks;
        Ranks = ranks;
        block = blocks.Corners(ranks.Rank);
        router = CreateRouter<double>();
        Cells = new Cells(store);
        Pairs = new PairSearch(store, Cells);
    }

    public ParticleStore Store { get; }

    public Blocks Blocks { get; }

    public Communicator Ranks { get; }

    public Cells Cells { get; }

    public PairSearch Pairs { get; }

    public Router<T> CreateRouter<T>()
        where T : unmanaged => new(Ranks, Blocks.Neighbours(Ranks.Rank));

    /// <summary>All ranks must call it when any particle has moved, come or gone.</summary>
    public void Outdate() => current = null;

    /// <summary>Collective.</summary>
    /// <param name="range">The longest that pairs will be searched for at.</param>
    /// <param name="halo">At least as long.</param>
    public void Update(double range, double halo)
    {
        if (current == (range, halo))
        {
            return;
        }

        if (Ranks.Size > 1)
        {
            Exchange(halo);
        }

        Cells.Sort(block.Low, block.High, halo, range);
        current = (range, halo);
    }

    /// <summary>Collective. Sends each particle to some rank, and drops all ghosts.</summary>
    public void Deal(Func<int, int> rankOf)
    {
        for (int particle = 0; particle < Store.Count; particle++)
        {
            if (Store.Owns(particle) && rankOf(particle) is var rank && rank != Ranks.Rank)
            {
                Store.CopyRow(particle, router.Post(rank, Store.Columns.Length));
                Store.Kind[particle] = Store.Gone;
            }
        }

        Store.Keep(Store.Species);
        Store.Add(router.Deliver());
        router.Trim();
        Outdate();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange(double halo)
    {
        (Point low, Point high) = Blocks.Interior(Ranks.Rank, halo);
        double species = Store.Species;
        double gone = Store.Gone;
        double* x = Store.X.Data;
        double* y = Store.Y.Data;
        double* z = Store.Z.Data;
        double* kind = Store.Kind.Data;
        for (int i = 0, count = Store.Count; i < count; i++)
        {
            if (kind[i] >= species)
            {
                kind[i] = gone;
            }
            else if (!(z[i] > low.Z && z[i] < high.Z && y[i] > low.Y && y[i] < high.Y && x[i] > low.X && x[i] < high.X))
            {
                kind[i] = Send(i, halo);
            }
        }

        // After a start or a frame most particles travel, and should not be held twice.
        Span<double> arrivals = router.Deliver();
        bool areMany = arrivals.Length / Store.Columns.Length > Math.Max(Store.Count / 3, 1 << 16);
        if (areMany)
        {
            Store.Keep(Store.Gone);
            router.Trim();
        }

        Store.Add(arrivals);
    }

    /// <summary>Gives the kind that the particle has on this rank from now on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Send(int particle, double halo)
    {
        Point position = Store.PositionOf(particle);
        int owner = Blocks.OwnerOf(position);
        double stays = Store.Gone;
        Blocks.Around(position, halo, targets);
        foreach (int rank in targets)
        {
            double kind = Store.Kind[particle] + (rank == owner ? 0 : Store.Species);
            if (rank == Ranks.Rank)
            {
                stays = kind;
            }
            else
            {
                Span<double> row = router.Post(rank, Store.Columns.Length);
                Store.CopyRow(particle, row);
                row[0] = kind;
            }
        }

        return stays;
    }
}
