using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Moves, binds and splits pairs by their Green's function. The owners of both partners draw the same numbers, so they
/// agree without a message. A move that is not allowed leaves both where they were.
/// </summary>
internal sealed class PairStep(
    SurfaceReactions network,
    ParticleStore store,
    MembraneWalk walk,
    PairMatching matching,
    ReactionEvents events
)
{
    private static readonly uint PairPurpose = StableHash.Of("meet");
    private static readonly uint PartingPurpose = StableHash.Of("part");
    private static readonly uint ReleasePurpose = StableHash.Of("release");

    private readonly List<(int Particle, Point Position)> moves = [];

    // By the species of the complex.
    private Encounter[][] splits = [];

    /// <summary>Of this rank's pair steps: those with a third partner in range, and all.</summary>
    public long[] Counters { get; } = new long[2];

    public void Refresh(Encounter[] all) =>
        splits = [
            .. Enumerable
                .Range(0, store.Species)
                .Select(species =>
                    all.Where(one =>
                            one.Bimolecular.Dissociation is { } dissociation
                            && network.Reactions[dissociation].Reactants[0] == species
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
        foreach (ref readonly CandidatePair pair in matching.Pairs)
        {
            if (store.Owns(pair.First))
            {
                Counters[0] += matching.IsCrowded(pair) ? 1 : 0;
                Counters[1]++;
            }

            walk.CurrentMolecule = (step, store.Id[pair.First]);
            var random = new RandomStream(key, PairPurpose, (long)store.Id[pair.First], step);
            Step(pair, ref random);
        }

        for (int particle = 0; particle < store.Count; particle++)
        {
            if (
                store.Owns(particle)
                && splits[store.SpeciesOf(particle)] is [_, ..] encounters
                && !events.Consumes(particle)
            )
            {
                isTaken[particle] |= TrySplit(particle, encounters, key, step);
            }
        }
    }

    /// <summary>Comes after the free step, whose moves it overrules.</summary>
    public void Move()
    {
        foreach ((int particle, Point position) in moves)
        {
            store.MoveTo(particle, position);
        }
    }

    private static double CentreSpread(Encounter encounter, double share) =>
        encounter.RmsStep * Math.Sqrt(share * (1 - share));

    private void Step(in CandidatePair pair, ref RandomStream random)
    {
        Encounter encounter = pair.Encounter;
        PairTable table = pair.Encounter.Table.Value;
        Point first = pair.Point.Position;
        Point second = store.PositionOf(pair.Second);
        double share = walk.DiffusionShare(encounter.First, encounter.Second);
        Point towards = pair.Point.Tangent(pair.Displacement);
        bool binds = random.NextUniform() < table.BindingProbability(pair.Distance);
        if (
            walk.TryMoveByChord(encounter.First, pair.Point, towards, share * pair.Distance, out SurfacePoint before)
            && walk.TryStep(
                encounter.First,
                before,
                CentreSpread(encounter, share),
                ref random,
                out SurfacePoint centre
            )
        )
        {
            if (binds)
            {
                Bind(pair, centre);
            }
            else
            {
                (double distance, double angle) = table.Step(pair.Distance, random.NextNormals());
                Point turned = centre.Tangent(towards, angle);
                if (
                    walk.TryPlacePair(
                        encounter.First,
                        encounter.Second,
                        centre,
                        turned,
                        distance,
                        encounter.Height,
                        out SurfacePoint a,
                        out SurfacePoint b
                    )
                )
                {
                    first = store.SimulationBox.Fold(a.Position);
                    second = store.SimulationBox.Fold(b.Position);
                }
            }
        }

        moves.Add((pair.First, first));
        moves.Add((pair.Second, second));
    }

    /// <summary>One product lies at the centre. More take the positions of the reactants.</summary>
    private void Bind(in CandidatePair pair, in SurfacePoint centre)
    {
        Encounter encounter = pair.Encounter;
        ParticleReaction reaction = network.Reactions[encounter.Bimolecular.Reaction];
        bool isInOrder = reaction.Reactants[0] == encounter.First;
        int firstReactant = isInOrder ? pair.First : pair.Second;
        int secondReactant = isInOrder ? pair.Second : pair.First;
        Span<Point> positions = stackalloc Point[reaction.Products.Length];
        int taken = -1;
        for (int i = 0; i < positions.Length; i++)
        {
            SpeciesProperties product = walk[reaction.Products[i]];
            bool suitsFirst = product.Surface == walk[reaction.Reactants[0]].Surface;
            bool suitsSecond = product.Surface == walk[reaction.Reactants[1]].Surface;
            taken = suitsFirst && !(suitsSecond && taken == firstReactant) ? firstReactant : secondReactant;
            SurfacePoint point = product.Membrane.PointAt(store.PositionOf(taken));
            bool isReached =
                positions.Length > 1
                || walk.TryCrossGap(
                    walk[encounter.First].Surface,
                    centre,
                    reaction.Products[i],
                    encounter.Height,
                    out point
                );
            if (!isReached || !walk.Allows(reaction.Products[i], point))
            {
                return;
            }

            positions[i] = point.Position;
        }

        events.Add(encounter.Bimolecular.Reaction, firstReactant, secondReactant, positions, pair.Distance);
    }

    private bool TrySplit(int particle, Encounter[] encounters, ulong key, long step)
    {
        double chance = Philox.Uniform(key, (long)store.Id[particle], step, ReleasePurpose);
        foreach (Encounter encounter in encounters)
        {
            chance -= encounter.Table.Value.DissociationProbability;
            if (chance < 0)
            {
                walk.CurrentMolecule = (step, store.Id[particle]);
                var random = new RandomStream(key, PartingPurpose, (long)store.Id[particle], step);
                return TrySplit(particle, encounter, ref random);
            }
        }

        return false;
    }

    private bool TrySplit(int particle, Encounter encounter, ref RandomStream random)
    {
        int first = encounter.First;
        int second = encounter.Second;
        SpeciesProperties complex = walk[store.SpeciesOf(particle)];
        double distance = encounter.Table.Value.DissociationDistance(random.NextNormals().First);
        if (
            walk.TryCrossGap(
                complex.Surface,
                complex.Membrane.PointAt(store.PositionOf(particle)),
                first,
                encounter.Height,
                out SurfacePoint before
            )
            && walk.TryStep(
                first,
                before,
                CentreSpread(encounter, walk.DiffusionShare(first, second)),
                ref random,
                out SurfacePoint centre
            )
            && walk.TryPlacePair(
                first,
                second,
                centre,
                centre.Tangent(default, 2 * Math.PI * random.NextUniform()),
                distance,
                encounter.Height,
                out SurfacePoint a,
                out SurfacePoint b
            )
            && !matching.Overlaps(first, a, particle)
            && !matching.Overlaps(second, b, particle)
        )
        {
            int dissociation = encounter.Bimolecular.Dissociation!.Value;
            events.Add(
                dissociation,
                particle,
                -1,
                network.Reactions[dissociation].Products[0] == first
                    ? [a.Position, b.Position]
                    : [b.Position, a.Position],
                distance
            );
            return true;
        }

        return false;
    }
}
