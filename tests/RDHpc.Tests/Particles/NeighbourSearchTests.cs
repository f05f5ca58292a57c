using System.Collections.Concurrent;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Particles;

/// <summary>Cell lists, neighbour lists and ghost layers, against a search of all pairs.</summary>
public class NeighbourSearchTests
{
    private static readonly string[] Boxes = ["p", "w", "pw", "ppp", "wpw", "www"];

    /// <summary>Runs a body on each rank, once ghosts have been exchanged and the cell list has been built.</summary>
    private static void OnEachRank(
        RandomParticles particles,
        int ranks,
        double range,
        Action<ParticleSubdomain> body
    ) => ThreadRanks.Run(ranks, group =>
        {
            ParticleSubdomain subdomain = particles.Deal(group, range);
            using Lists lists = subdomain.Store.Lists;
            subdomain.Update(range, range);
            body(subdomain);
            return 0;
        });

    [Test]
    public void EveryPairInRangeIsListedOnceByTheOwnerOfItsLowerId(
        [ValueSource(nameof(Boxes))] string axes,
        [Values(1, 4)] int ranks,
        [Values(30, 400)] int count,
        [Values(0.2, 0.9)] double range
    )
    {
        var particles = new RandomParticles(axes, count);
        ConcurrentBag<(int, int)> found = [];

        OnEachRank(particles, ranks, range, subdomain =>
        {
            ParticleStore store = subdomain.Store;
            NeighbourList list = subdomain.NeighbourList;
            list.Begin(range);
            while (list.NextBatch())
            {
                for (int pair = 0; pair < list.Count; pair++)
                {
                    int[] both =
                    [
                        .. new[] { list.First[pair], list.Second[pair] }.OrderBy(particle => store.Id[particle]),
                    ];
                    if (store.Owns(both[0]))
                    {
                        found.Add(((int)store.Id[both[0]], (int)store.Id[both[1]]));
                    }
                }
            }
        });

        Assert.That(found.Order(), Is.EqualTo(particles.PairsWithin(range)));
    }

    [Test]
    public void TheCellsNearAPointHoldEachParticleInRangeOnce(
        [ValueSource(nameof(Boxes))] string axes,
        [Values(0.3, 1.9)] double range
    )
    {
        var particles = new RandomParticles(axes, 400);
        List<(Point Centre, int[] Ids)> searches = [];

        OnEachRank(particles, ranks: 1, range, subdomain =>
        {
            List<int> near = [];
            foreach (Point centre in particles.Positions.Take(30))
            {
                subdomain.CellList.Near(centre, range, near);
                searches.Add((centre, [.. near.Select(particle => (int)subdomain.Store.Id[particle])]));
            }
        });

        Assert.That(searches, Has.Count.EqualTo(30));
        foreach ((Point centre, int[] ids) in searches)
        {
            Assert.That(ids.Where(IsInRange).Order(), Is.EqualTo(Enumerable.Range(0, 400).Where(IsInRange)));

            bool IsInRange(int id) => particles.Displacement(centre, particles.Positions[id]).Length < range;
        }
    }

    [Test]
    public void EachParticleHasOneOwnerAndIsAGhostOnEveryRankWithinTheHalo(
        [ValueSource(nameof(Boxes))] string axes,
        [Values(2, 6)] int ranks
    )
    {
        const double halo = 0.5;
        var particles = new RandomParticles(axes, 300);
        var held = new (int Id, bool IsOwn)[ranks][];
        var blocks = new (Point Low, Point High)[ranks];

        OnEachRank(particles, ranks, halo, subdomain =>
        {
            ParticleStore store = subdomain.Store;
            int rank = subdomain.Ranks.Rank;
            held[rank] =
            [
                .. Enumerable.Range(0, store.Count).Select(particle => ((int)store.Id[particle], store.Owns(particle))),
            ];
            blocks[rank] = subdomain.Decomposition.Corners(rank);
        });

        Assert.That(
            held.SelectMany(all => all).Where(one => one.IsOwn).Select(one => one.Id).Order(),
            Is.EqualTo(Enumerable.Range(0, 300))
        );
        for (int rank = 0; rank < ranks; rank++)
        {
            (Point low, Point high) = blocks[rank];
            IEnumerable<(int, bool)> expected = Enumerable
                .Range(0, 300)
                .Where(id => Outside(id) <= halo)
                .Select(id => (id, Outside(id) <= 0));
            Assert.That(held[rank].Order(), Is.EqualTo(expected));

            // How far a particle lies outside the block, along the axis where that is most.
            double Outside(int id)
            {
                Point fromCentre = particles.Displacement(0.5 * (low + high), particles.Positions[id]);
                return particles.Box.Axes.Max(axis => Math.Abs(fromCentre[axis]) - (high[axis] - low[axis]) / 2);
            }
        }
    }

    /// <summary>Each term is rounded to the quantum, and so is off by half of that at most.</summary>
    [Test]
    public void PairForcesMatchTheDirectSumAndHaveTheSameBitsOnAnyRanks([Values("pw", "ppp")] string axes)
    {
        const double range = 0.9;
        const double quantum = 1.0 / (1L << 40);
        var particles = new RandomParticles(axes, 300);
        var direct = new Point[300];
        foreach ((int low, int high) in particles.PairsWithin(range))
        {
            Point displacement = particles.Displacement(particles.Positions[low], particles.Positions[high]);
            direct[high] += (range - displacement.Length) * displacement;
            direct[low] -= (range - displacement.Length) * displacement;
        }

        Point[] serial = Forces(ranks: 1);

        Assert.That(serial.Zip(direct, (sum, exact) => (sum - exact).Length), Has.All.LessThan(300 * quantum));
        Assert.That(serial.Aggregate((total, force) => total + force), Is.EqualTo(default(Point)));
        Assert.That(Forces(ranks: 4), Is.EqualTo(serial));

        Point[] Forces(int ranks)
        {
            var byId = new Point[300];
            OnEachRank(particles, ranks, range, subdomain =>
            {
                ParticleStore store = subdomain.Store;
                var pairs = new PairKernels(subdomain);
                Lists.Column[] sums = [.. particles.Box.Axes.Select(axis => store.Lists.Add($"force {axis}"))];
                Expr strength = Formulas.Max(range - pairs.Distance, 0);
                Action sum = pairs.Forces(
                    [.. pairs.Displacement.Select(part => strength * part)],
                    quantum,
                    range,
                    sums
                );
                sum();
                foreach (int particle in Enumerable.Range(0, store.Count).Where(store.Owns))
                {
                    byId[(int)store.Id[particle]] = Point.From([.. sums.Select(column => column[particle])]);
                }
            });
            return byId;
        }
    }

    [Test]
    public void NewIdsFollowTheOrderOfTheirKeysOnAnyRanks([Values(1, 3)] int ranks)
    {
        (long Key, int Count)[] requests = [(50, 2), (7, 1), (900, 3), (20, 2)];
        long[] firstIds = new long[requests.Length];

        OnEachRank(new RandomParticles("p", 100), ranks, range: 0.1, subdomain =>
        {
            var allocator = new IdAllocator(subdomain.Store, subdomain.Ranks);
            int[] own = [.. Enumerable.Range(0, requests.Length).Where(i => i % ranks == subdomain.Ranks.Rank)];
            foreach (int i in own)
            {
                allocator.Request(requests[i].Key, requests[i].Count);
            }

            allocator.Grant(flags: 0);
            foreach (int i in own)
            {
                firstIds[i] = allocator.FirstFor(requests[i].Key);
            }
        });

        Assert.That(firstIds, Is.EqualTo([103L, 100, 105, 101]));
    }
}
