using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Solving.Particles;

/// <summary>
/// Counts particles in the cells of the domain's grid. A grid that is too coarse to split is the root's.
/// </summary>
internal sealed class ParticleBins : IDisposable
{
    private static readonly Port Scratch = new("scratch");

    private readonly CountFormulas lattice;
    private readonly ParticleStore store;
    private readonly Communicator ranks;
    private readonly Communicator group;
    private readonly Partition partition;
    private readonly GridBlock block;
    private readonly Router<long> router;
    private readonly bool isHolder;

    public ParticleBins(CountFormulas lattice, ParticleSubdomain subdomain)
    {
        this.lattice = lattice;
        store = subdomain.Store;
        ranks = subdomain.Ranks;
        Index3 reach = Stencils.Reach(lattice.Observables);
        bool splits = Partition.Choose(lattice.Grid.Whole.Size, ranks.Size, reach) is not null;
        group = ranks.Split(splits ? 0 : ranks.Rank);
        isHolder = splits || ranks.IsRoot;
        partition = lattice.Grid.Split(group.Size, reach);
        block = new GridBlock(
            lattice.Grid,
            partition,
            new Shape(partition.LargestBlock, reach),
            group,
            new CpuDevice(),
            store.Lists.Scalars
        );
        block.Workspace.Allocate(CountFormulas.Counts, store.Species);
        block.Workspace.Allocate(Scratch, 1);
        router = subdomain.CreateRouter<long>();
    }

    public IEnumerable<GlobalArray> Geometry => OnHolders(block.Geometry);

    /// <summary>The concentrations, as of the last <see cref="Count"/>.</summary>
    public IEnumerable<GlobalArray> Fields => OnHolders(lattice.Fields(block, Scratch));

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh() => block.Workspace.Refresh();

    /// <summary>
    /// Gives a collective function for an expression of the model, which comes after <see cref="Count"/>.
    /// </summary>
    public Func<double> Measure(Expr expression)
    {
        var measurement = new ReductionEvaluator(block, [lattice.Translate(expression, 1)]);
        return () => ranks.BroadcastValue(measurement.Take()[0]);
    }

    /// <summary>Collective.</summary>
    public void Count()
    {
        Box whole = lattice.Grid.Whole;
        Box owned = block.Owned;
        double[] counts = new double[store.Species * owned.Count];
        for (int particle = 0; particle < store.Count; particle++)
        {
            if (store.Owns(particle))
            {
                var cell = new Index3(
                    Cell(0, store.X[particle]),
                    Cell(1, store.Y[particle]),
                    Cell(2, store.Z[particle])
                );
                int owner = partition.OwnerOf(cell);
                if (owner == ranks.Rank)
                {
                    counts[store.SpeciesOf(particle) * owned.Count + owned.Ordinal(cell)]++;
                }
                else
                {
                    router.Post(owner, 1)[0] = store.SpeciesOf(particle) * whole.Count + whole.Ordinal(cell);
                }
            }
        }

        foreach (long entry in router.Deliver())
        {
            counts[entry / whole.Count * owned.Count + owned.Ordinal(whole.Point(entry % whole.Count))]++;
        }

        router.Trim();
        for (int species = 0; species < store.Species; species++)
        {
            block
                .Workspace[CountFormulas.Counts]
                .Field.Write(species, owned, counts.AsSpan((int)(species * owned.Count)));
        }

        long Cell(int axis, double coordinate) => axis < lattice.Grid.Dimensions ? lattice.SiteOf(axis, coordinate) : 0;
    }

    public void Dispose()
    {
        block.Dispose();
        group.Dispose();
    }

    private IEnumerable<GlobalArray> OnHolders(IEnumerable<GlobalArray> arrays) =>
        arrays.Select(array => isHolder ? array : array with { Owned = default });
}
