using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>Reactions of one molecule. They are refused where a product would not be allowed.</summary>
internal sealed class UnimolecularStep
{
    private static readonly uint ReactionPurpose = StableHash.Of("convert");
    private static readonly uint PlacementPurpose = StableHash.Of("place products");

    private readonly SurfaceReactions network;
    private readonly ParticleStore store;
    private readonly MembraneWalk walk;
    private readonly ReactionEvents events;

    // By species.
    private readonly SpeciesReactions?[] reactionsOfSpecies;
    private (double Radius, double Height)[] sizes = [];

    public UnimolecularStep(SurfaceReactions network, ParticleStore store, MembraneWalk walk, ReactionEvents events)
    {
        this.network = network;
        this.store = store;
        this.walk = walk;
        this.events = events;
        reactionsOfSpecies = new SpeciesReactions?[store.Species];
        foreach (IGrouping<int, int> ofSpecies in network.Unimolecular.GroupBy(i => network.Reactions[i].Reactants[0]))
        {
            var rates = new PlaceFormula(
                store.Lists.Scalars,
                ofSpecies.Select(i => network.Reactions[i].SpontaneousRate)
            );
            reactionsOfSpecies[ofSpecies.Key] = new SpeciesReactions([.. ofSpecies], rates);
        }
    }

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        foreach (SpeciesReactions? ofSpecies in reactionsOfSpecies)
        {
            ofSpecies?.Rates.Refresh();
        }

        sizes =
        [
            .. network.Reactions.Select(reaction =>
                (
                    store.Lists.Scalars.Evaluate(network.Radius(reaction)),
                    store.Lists.Scalars.Evaluate(network.Height(reaction))
                )
            ),
        ];
    }

    public void Run(ulong key, long step, double time, double length)
    {
        for (int particle = 0; particle < store.Count && network.Unimolecular.Length > 0; particle++)
        {
            if (
                store.Owns(particle)
                && reactionsOfSpecies[store.SpeciesOf(particle)] is (int[] reactions, PlaceFormula formula)
                && !events.Consumes(particle)
            )
            {
                walk.CurrentMolecule = (step, store.Id[particle]);
                ReadOnlySpan<double> rates = formula.At(store.PositionOf(particle), time);
                double total = Total(particle, reactions, rates, time);
                double chance = Philox.Uniform(key, (long)store.Id[particle], step, ReactionPurpose);
                if (chance < total * length && chance < -double.ExpM1(-total * length))
                {
                    var random = new RandomStream(key, PlacementPurpose, (long)store.Id[particle], step);
                    int chosen = 0;
                    double left = total * random.NextUniform() - rates[0];
                    while (chosen < rates.Length - 1 && left >= 0)
                    {
                        chosen++;
                        left -= rates[chosen];
                    }

                    React(particle, reactions[chosen], ref random);
                }
            }
        }
    }

    private double Total(int particle, int[] reactions, ReadOnlySpan<double> rates, double time)
    {
        double total = 0;
        for (int i = 0; i < rates.Length; i++)
        {
            total += rates[i];
            if (!(rates[i] >= 0 && double.IsFinite(rates[i])))
            {
                walk.Fail(
                    $"{network.Reactions[reactions[i]].Location}: This rate is {Wording.Number(rates[i])} at t = {Wording.Number(time)}, "
                        + $"{store.SimulationBox.Describe(store.PositionOf(particle))}. It must be finite and not negative."
                );
            }
        }

        return total;
    }

    /// <summary>The first two products part to where they touch. A survivor stays where it is.</summary>
    private void React(int particle, int number, ref RandomStream random)
    {
        ParticleReaction reaction = network.Reactions[number];
        SpeciesProperties own = walk[store.SpeciesOf(particle)];
        (double radius, double height) = sizes[number];
        SurfacePoint point = own.Membrane.PointAt(store.PositionOf(particle));
        Span<Point> positions = stackalloc Point[reaction.Products.Length];

        // The product that is put beside the other, or −1.
        int moved = -1;
        if (positions.Length >= 2)
        {
            moved = walk[reaction.Products[0]].Surface == own.Surface ? 1 : 0;
        }

        for (int i = 0; i < positions.Length; i++)
        {
            int product = reaction.Products[i];
            SurfacePoint position = point;
            bool isPlaced;
            if (i == moved)
            {
                Point towards = point.Tangent(default, 2 * Math.PI * random.NextUniform());
                isPlaced = walk.TryPlaceBeside(
                    reaction.Products[1 - i],
                    point,
                    towards,
                    radius,
                    product,
                    height,
                    out position
                );
            }
            else
            {
                isPlaced = walk.Allows(product, point);
            }

            if (!isPlaced)
            {
                return;
            }

            positions[i] = position.Position;
        }

        events.Add(number, particle, -1, positions, radius);
    }

    /// <summary>The reactions of one species, and the formula of all their rates.</summary>
    private sealed record SpeciesReactions(int[] Reactions, PlaceFormula Rates);
}
