using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Tests.Particles;

/// <summary>Points scattered over the box [−1, 3] × [0, 5] × [2, 8], with answers found by brute force.</summary>
internal sealed class RandomParticles
{
    private static readonly (double Min, double Max)[] Extents = [(-1, 3), (0, 5), (2, 8)];

    /// <param name="axes">A letter for each axis: p if it is periodic, and w if it has walls.</param>
    public RandomParticles(string axes, int count)
    {
        Box = CreateBox(axes);
        var random = new Random(1);
        Positions = new Point[count];
        for (int id = 0; id < count; id++)
        {
            Positions[id] = Box.Fold(Point.From(axis => Box.Min[axis] + random.NextDouble() * Box.Size[axis]));
        }
    }

    public SimulationBox Box { get; }

    /// <summary>By id.</summary>
    public Point[] Positions { get; }

    public static SimulationBox CreateBox(string axes)
    {
        DomainAxis[] all =
        [
            .. axes.Select(
                (kind, axis) => new DomainAxis(Extents[axis].Min, Extents[axis].Max, 8, Centering.Cell, kind == 'p')
            ),
        ];
        return new SimulationBox(new Domain(all, default));
    }

    /// <summary>The shortest vector to any of the periodic images, which are all tried.</summary>
    public Point Displacement(Point from, Point to) =>
        Point.From(axis =>
            new[] { -1, 0, 1 }.Select(image => to[axis] + image * Box.Period[axis] - from[axis]).MinBy(Math.Abs)
        );

    /// <summary>The ids of all pairs within a range, the lower first.</summary>
    public IEnumerable<(int Low, int High)> PairsWithin(double range) =>
        from low in Enumerable.Range(0, Positions.Length)
        from high in Enumerable.Range(low + 1, Positions.Length - low - 1)
        where Displacement(Positions[low], Positions[high]).Length < range
        select (low, high);

    /// <summary>
    /// Collective. Deals the particles to the ranks in turn, wherever they lie. The caller disposes the lists.
    /// </summary>
    public ParticleSubdomain Deal(Communicator ranks, double halo)
    {
        var store = new ParticleStore(new Lists(new CpuDevice(), new Scalars()), Box, species: 2);
        for (int id = ranks.Rank; id < Positions.Length; id += ranks.Size)
        {
            store.Add(id % 2, id, Positions[id]);
        }

        store.NextId = Positions.Length;
        return new ParticleSubdomain(store, new SpatialDecomposition(Box, ranks.Size, halo, default), ranks);
    }
}
