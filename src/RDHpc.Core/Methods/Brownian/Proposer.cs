using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Brownian;

/// <summary>One step of one run.</summary>
internal readonly record struct Moment(ulong Key, long Step, double Time, double Span);

/// <summary>
/// Finds the reactions of particles that are due in a step. Each random number follows from the step and the ids, so it
/// is the same on any rank. A particle or pair reacts with the chance 1 − exp(−Σ rate·Δt), in one of its ways in
/// proportion to their rates.
/// </summary>
internal sealed class Proposer
{
    // With no more particles than this, a launch costs more than it saves.
    private const int Few = 8;

    private static readonly uint PairPurpose = StableHash.Of("pair");
    private static readonly uint SinglePurpose = StableHash.Of("single");

    private readonly BrownianPlan plan;
    private readonly Neighbourhood neighbours;
    private readonly ParticleStore store;
    private readonly Outcomes outcomes;
    private readonly int[][] ofPairs;
    private readonly int[][] ofSingles;
    private readonly ScalarRoutine[] rates;
    private readonly Lists.Column due;
    private readonly ListKernel screen;
    private readonly double[] slots = new double[4];
    private readonly double[] hazards;

    public Proposer(BrownianPlan plan, Neighbourhood neighbours, Outcomes outcomes)
    {
        this.plan = plan;
        this.neighbours = neighbours;
        store = neighbours.Store;
        this.outcomes = outcomes;
        hazards = new double[plan.Pathways.Count];
        IEnumerable<int> species = Enumerable.Range(0, store.Species);
        ofPairs =
        [
            .. species.SelectMany(
                _ => species,
                (a, b) => Where(reactants => reactants.SequenceEqual([a, b]) || reactants.SequenceEqual([b, a]))
            ),
        ];
        ofSingles = [.. species.Select(one => Where(reactants => reactants.SequenceEqual([one])))];
        rates =
        [
            .. ofSingles.Select(ways => new ScalarRoutine(
                Rates(ways).Select(rate => rate.Substitute(Energies.Place)),
                store.Lists.Scalars
            )),
        ];

        // 1 − exp(−h) is below h. Wrong rates pass too, to be reported.
        Expr hazard = store.AtParticle(
            store.BySpecies(one =>
                If(Any(Rates(ofSingles[one]).Select(rate => !(rate >= 0))), 1, Sum(Rates(ofSingles[one])) * Motion.Span)
            )
        );
        due = store.Lists.Add("due");
        screen = store.Lists.Compile(
            new Formula
            {
                Assignments =
                [
                    due.Assign(
                        Philox.Uniforms(store.Id.Value, Motion.Tick, SinglePurpose).First < hazard * Cells.Slack
                    ),
                ],
            }
        );
        HasSingles = ofSingles.Any(ways => ways.Length > 0);

        int[] Where(Func<int[], bool> fits) =>
            [.. Enumerable.Range(0, plan.Pathways.Count).Where(i => fits(plan.Pathways[i].Reactants))];

        IEnumerable<Expr> Rates(int[] ways) => ways.Select(i => plan.Pathways[i].OwnRate);
    }

    private bool HasSingles { get; }

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh() => Array.ForEach(rates, routine => routine.Refresh());

    /// <summary>The neighbourhood must be up to date.</summary>
    public void Pairs(in Moment now, double range)
    {
        PairSearch search = neighbours.Pairs;
        search.Begin(range);
        while (search.NextBatch())
        {
            ReadOnlySpan<int> first = search.First;
            ReadOnlySpan<int> second = search.Second;
            for (int pair = 0; pair < first.Length; pair++)
            {
                if (
                    ofPairs[store.SpeciesOf(first[pair]) * store.Species + store.SpeciesOf(second[pair])]
                    is [_, ..] ways
                )
                {
                    Pair(now, ways, first[pair], second[pair]);
                }
            }
        }
    }

    public unsafe void Singles(in Moment now)
    {
        if (!HasSingles)
        {
            return;
        }

        int count = store.Count;
        due.Reserve(count);
        if (count > Few)
        {
            screen.Run(count);
        }

        for (int particle = 0; particle < count; particle++)
        {
            particle +=
                count > Few
                    ? new Span<long>(due.Data + particle, count - particle).IndexOfAnyExcept(0) is >= 0 and var skipped
                        ? skipped
                        : count
                    : 0;
            if (particle < count && store.Owns(particle) && ofSingles[store.SpeciesOf(particle)] is [_, ..] ways)
            {
                Single(now, ways, particle);
            }
        }
    }

    /// <summary>Where a uniform number falls among the ways, or −1 if nothing happens.</summary>
    private static int Choose(ReadOnlySpan<double> hazards, double total, double uniform)
    {
        double level = uniform >= total ? total : total * uniform / -SpecialFunctions.Expm1(-total);
        for (int way = 0; way < hazards.Length && level < total; way++)
        {
            if ((level -= hazards[way]) < 0)
            {
                return way;
            }
        }

        return -1;
    }

    private void Pair(in Moment now, int[] ways, int low, int high)
    {
        (low, high) = store.Id[low] < store.Id[high] ? (low, high) : (high, low);
        double distance = plan.Space.Between(store.PositionOf(low), store.PositionOf(high)).Length;
        double total = 0;
        for (int way = 0; way < ways.Length; way++)
        {
            Mechanism mechanism = outcomes.Mechanisms[ways[way]];
            total += hazards[way] = distance < mechanism.Radius ? mechanism.Rate * now.Span : 0;
        }

        ulong key = Philox.KeyFor(now.Key, (long)store.Id[high]);
        if (
            Choose(
                hazards.AsSpan(0, ways.Length),
                total,
                Philox.Uniform(key, (long)store.Id[low], now.Step, PairPurpose)
            )
            is >= 0
                and var chosen
        )
        {
            var random = new RandomStream(key, PairPurpose + 1, (long)store.Id[low], now.Step);
            int[] reactants = plan.Pathways[ways[chosen]].Reactants;
            (int first, int second) =
                (reactants[0] == reactants[1] ? random.NextUniform() < 0.5 : store.SpeciesOf(low) == reactants[0])
                    ? (low, high)
                    : (high, low);
            if (store.Owns(first))
            {
                outcomes.Propose(ways[chosen], [first, second], store.PositionOf(first), now.Time, ref random);
            }
        }
    }

    private void Single(in Moment now, int[] ways, int particle)
    {
        Point place = store.PositionOf(particle);
        long id = (long)store.Id[particle];
        double total = 0;
        slots[0] = place.X;
        slots[1] = place.Y;
        slots[2] = place.Z;
        slots[3] = now.Time;
        ReadOnlySpan<double> found = rates[store.SpeciesOf(particle)].Run(slots);
        for (int way = 0; way < ways.Length; way++)
        {
            total += hazards[way] = found[way] * now.Span;
            if (found[way] is not (>= 0 and < double.PositiveInfinity))
            {
                outcomes.Failure ??=
                    $"{plan.Pathways[ways[way]].Location}: This rate is {Wording.Number(found[way])} at t = {Wording.Number(now.Time)}, {plan.Space.Describe(place)}. Make it finite and not negative.";
                return;
            }
        }

        if (
            Choose(hazards.AsSpan(0, ways.Length), total, Philox.Uniform(now.Key, id, now.Step, SinglePurpose))
            is >= 0
                and var chosen
        )
        {
            var random = new RandomStream(now.Key, SinglePurpose + 1, id, now.Step);
            outcomes.Propose(ways[chosen], [particle], place, now.Time, ref random);
        }
    }
}
