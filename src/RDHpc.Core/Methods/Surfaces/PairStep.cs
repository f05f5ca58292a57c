using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Moves, binds and splits pairs by their Green's function. The owners of both partners draw the same numbers, so they
/// agree without a word. A move that is not allowed leaves both where they were.
/// </summary>
internal sealed class PairStep(
    Chemistry chemistry,
    ParticleStore store,
    Walker walker,
    Matching matching,
    Events events
)
{
    private static readonly uint Meeting = StableHash.Of("meet");
    private static readonly uint Parting = StableHash.Of("part");
    private static readonly uint Release = StableHash.Of("release");

    private readonly List<(int Particle, Point Place)> moves = [];

    // By the species of the complex.
    private Encounter[][] splits = [];

    /// <summary>Of this rank's pair steps: those with a third partner in range, and all.</summary>
    public long[] Tally { get; } = new long[2];

    public void Refresh(Encounter[] all) =>
        splits = [
            .. Enumerable
                .Range(0, store.Species)
                .Select(species =>
                    all.Where(one =>
                            one.Meeting.Undoing is { } undoing && chemistry.Pathways[undoing].Reactants[0] == species
                        )
                        .ToArray()
                ),
        ];

    /// <summary>
    /// Works out what becomes of all pairs and complexes, while all molecules are at their old places.
    /// </summary>
    public void Decide(ulong key, long step, bool[] isTaken)
    {
        moves.Clear();
        matching.Run(isTaken);
        foreach (ref readonly Couple pair in matching.Pairs)
        {
            if (store.Owns(pair.First))
            {
                (Tally[0], Tally[1]) = (Tally[0] + (matching.IsCrowded(pair) ? 1 : 0), Tally[1] + 1);
            }

            walker.Subject = (step, store.Id[pair.First]);
            var random = new RandomStream(key, Meeting, (long)store.Id[pair.First], step);
            Step(pair, ref random);
        }

        for (int particle = 0; particle < store.Count; particle++)
        {
            if (store.Owns(particle) && splits[store.SpeciesOf(particle)] is [_, ..] ways && !events.Consumes(particle))
            {
                isTaken[particle] |= TrySplit(particle, ways, key, step);
            }
        }
    }

    /// <summary>Comes after the free step, whose moves it overrules.</summary>
    public void Move()
    {
        foreach ((int particle, Point place) in moves)
        {
            store.MoveTo(particle, place);
        }
    }

    private static double CentreSpread(Encounter encounter, double share) =>
        encounter.Spread * Math.Sqrt(share * (1 - share));

    private void Step(in Couple pair, ref RandomStream random)
    {
        Encounter encounter = pair.Encounter;
        PairTable table = pair.Encounter.Table.Value;
        Point first = pair.Site.Place;
        Point second = store.PositionOf(pair.Second);
        double share = walker.Share(encounter.First, encounter.Second);
        Point towards = pair.Site.Tangent(pair.Way);
        bool binds = random.NextUniform() < table.Binding(pair.Distance);
        if (
            walker.TryReach(encounter.First, pair.Site, towards, share * pair.Distance, out Site before)
            && walker.TryStep(encounter.First, before, CentreSpread(encounter, share), ref random, out Site centre)
        )
        {
            if (binds)
            {
                Bind(pair, centre);
            }
            else if (
                table.Step(pair.Distance, random.NextNormals()) is var (distance, angle)
                && walker.TryPart(
                    encounter.First,
                    encounter.Second,
                    centre,
                    centre.Tangent(towards, angle),
                    distance,
                    encounter.Height,
                    out Site a,
                    out Site b
                )
            )
            {
                first = store.Space.Fold(a.Place);
                second = store.Space.Fold(b.Place);
            }
        }

        moves.Add((pair.First, first));
        moves.Add((pair.Second, second));
    }

    /// <summary>One product lies at the centre. More take the places of the reactants.</summary>
    private void Bind(in Couple pair, in Site centre)
    {
        Encounter encounter = pair.Encounter;
        Pathway pathway = chemistry.Pathways[encounter.Meeting.Pathway];
        (int leader, int follower) =
            pathway.Reactants[0] == encounter.First ? (pair.First, pair.Second) : (pair.Second, pair.First);
        Span<Point> places = stackalloc Point[pathway.Products.Length];
        for (int i = 0, taken = -1; i < places.Length; i++)
        {
            Traits product = walker[pathway.Products[i]];
            bool suitsLeader = product.Surface == walker[pathway.Reactants[0]].Surface;
            bool suitsFollower = product.Surface == walker[pathway.Reactants[1]].Surface;
            taken = suitsLeader && !(suitsFollower && taken == leader) ? leader : follower;
            Site site = product.Membrane.SiteAt(store.PositionOf(taken));
            if (
                (
                    places.Length == 1
                    && !walker.TryLift(
                        walker[encounter.First].Surface,
                        centre,
                        pathway.Products[i],
                        encounter.Height,
                        out site
                    )
                ) || !walker.Allows(pathway.Products[i], site)
            )
            {
                return;
            }

            places[i] = site.Place;
        }

        events.Add(encounter.Meeting.Pathway, leader, follower, places, pair.Distance);
    }

    private bool TrySplit(int particle, Encounter[] ways, ulong key, long step)
    {
        double chance = Philox.Uniform(key, (long)store.Id[particle], step, Release);
        foreach (Encounter encounter in ways)
        {
            if ((chance -= encounter.Table.Value.Release) < 0)
            {
                walker.Subject = (step, store.Id[particle]);
                var random = new RandomStream(key, Parting, (long)store.Id[particle], step);
                return TrySplit(particle, encounter, ref random);
            }
        }

        return false;
    }

    private bool TrySplit(int particle, Encounter encounter, ref RandomStream random)
    {
        int first = encounter.First;
        int second = encounter.Second;
        Traits complex = walker[store.SpeciesOf(particle)];
        double distance = encounter.Table.Value.Parting(random.NextNormals().First);
        if (
            walker.TryLift(
                complex.Surface,
                complex.Membrane.SiteAt(store.PositionOf(particle)),
                first,
                encounter.Height,
                out Site before
            )
            && walker.TryStep(
                first,
                before,
                CentreSpread(encounter, walker.Share(first, second)),
                ref random,
                out Site centre
            )
            && walker.TryPart(
                first,
                second,
                centre,
                centre.Tangent(default, 2 * Math.PI * random.NextUniform()),
                distance,
                encounter.Height,
                out Site a,
                out Site b
            )
            && !matching.Overlaps(first, a, particle)
            && !matching.Overlaps(second, b, particle)
        )
        {
            int undoing = encounter.Meeting.Undoing!.Value;
            events.Add(
                undoing,
                particle,
                -1,
                chemistry.Pathways[undoing].Products[0] == first ? [a.Place, b.Place] : [b.Place, a.Place],
                distance
            );
            return true;
        }

        return false;
    }
}
