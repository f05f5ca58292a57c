using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Finds the reactions of particles that are due in a step. Each random number follows from the step and the ids, so it
/// is the same on any rank. A particle or pair reacts with the probability 1 − exp(−Σ rate·Δt), in one of its reactions
/// in proportion to their rates.
/// </summary>
internal sealed class ReactionSampler
{
    // With no more particles than this, a launch costs more than it saves.
    private const int Few = 8;

    private static readonly uint PairPurpose = StableHash.Of("pair");
    private static readonly uint SinglePurpose = StableHash.Of("single");

    private readonly BrownianPlan plan;
    private readonly ParticleSubdomain subdomain;
    private readonly ParticleStore store;
    private readonly ProposalBuilder proposalBuilder;
    private readonly int[][] reactionsOfPair;
    private readonly int[][] reactionsOfSpecies;
    private readonly ScalarRoutine[] rates;
    private readonly Lists.Column due;
    private readonly ListKernel screen;
    private readonly double[] slots = new double[4];
    private readonly double[] hazards;

    public ReactionSampler(BrownianPlan plan, ParticleSubdomain subdomain, ProposalBuilder proposalBuilder)
    {
        this.plan = plan;
        this.subdomain = subdomain;
        store = subdomain.Store;
        this.proposalBuilder = proposalBuilder;
        hazards = new double[plan.Reactions.Count];
        IEnumerable<int> species = Enumerable.Range(0, store.Species);
        reactionsOfPair =
        [
            .. species.SelectMany(
                _ => species,
                (a, b) => Where(reactants => reactants.SequenceEqual([a, b]) || reactants.SequenceEqual([b, a]))
            ),
        ];
        reactionsOfSpecies = [.. species.Select(one => Where(reactants => reactants.SequenceEqual([one])))];
        rates =
        [
            .. reactionsOfSpecies.Select(candidates => new ScalarRoutine(
                Rates(candidates).Select(rate => rate.Substitute(PotentialEnergy.InSlots)),
                store.Lists.Scalars
            )),
        ];

        // A vector kernel screens out the particles that cannot react, as 1 − exp(−h) is below h. Negative rates pass
        // the screen, to be reported.
        Expr hazard = store.AtParticle(
            store.BySpecies(one =>
                If(
                    Any(Rates(reactionsOfSpecies[one]).Select(rate => !(rate >= 0))),
                    1,
                    Sum(Rates(reactionsOfSpecies[one])) * BrownianMotion.StepLength
                )
            )
        );
        due = store.Lists.Add("due");
        screen = store.Lists.Compile(
            new Formula
            {
                Assignments =
                [
                    due.Assign(
                        Philox.Uniforms(store.Id.Value, BrownianMotion.StepIndex, SinglePurpose).First
                            < hazard * CellList.Slack
                    ),
                ],
            }
        );
        HasUnimolecular = reactionsOfSpecies.Any(candidates => candidates.Length > 0);

        int[] Where(Func<int[], bool> fits) =>
            [.. Enumerable.Range(0, plan.Reactions.Count).Where(i => fits(plan.Reactions[i].Reactants))];

        IEnumerable<Expr> Rates(int[] candidates) => candidates.Select(i => plan.Reactions[i].SpontaneousRate);
    }

    private bool HasUnimolecular { get; }

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        foreach (ScalarRoutine routine in rates)
        {
            routine.Refresh();
        }
    }

    /// <summary>The subdomain must be up to date.</summary>
    public void Pairs(in StepContext now, double range)
    {
        NeighbourList neighbourList = subdomain.NeighbourList;
        neighbourList.Begin(range);
        while (neighbourList.NextBatch())
        {
            ReadOnlySpan<int> first = neighbourList.First;
            ReadOnlySpan<int> second = neighbourList.Second;
            for (int pair = 0; pair < first.Length; pair++)
            {
                int[] candidates = reactionsOfPair[
                    store.SpeciesOf(first[pair]) * store.Species + store.SpeciesOf(second[pair])
                ];
                if (candidates.Length > 0)
                {
                    Pair(now, candidates, first[pair], second[pair]);
                }
            }
        }
    }

    public unsafe void SampleUnimolecular(in StepContext now)
    {
        if (!HasUnimolecular)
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
            if (count > Few)
            {
                int skipped = new Span<long>(due.Data + particle, count - particle).IndexOfAnyExcept(0);
                if (skipped < 0)
                {
                    return;
                }

                particle += skipped;
            }

            if (store.Owns(particle) && reactionsOfSpecies[store.SpeciesOf(particle)] is [_, ..] candidates)
            {
                SampleParticle(now, candidates, particle);
            }
        }
    }

    /// <summary>
    /// The reaction that a uniform number selects, in proportion to the hazards, or −1 if none happens.
    /// </summary>
    private static int Choose(ReadOnlySpan<double> hazards, double total, double uniform)
    {
        double level = uniform >= total ? total : total * uniform / -SpecialFunctions.Expm1(-total);
        for (int candidate = 0; candidate < hazards.Length && level < total; candidate++)
        {
            level -= hazards[candidate];
            if (level < 0)
            {
                return candidate;
            }
        }

        return -1;
    }

    private void Pair(in StepContext now, int[] candidates, int low, int high)
    {
        if (store.Id[low] > store.Id[high])
        {
            (low, high) = (high, low);
        }

        double distance = plan.SimulationBox.MinimumImage(store.PositionOf(low), store.PositionOf(high)).Length;
        double total = 0;
        for (int candidate = 0; candidate < candidates.Length; candidate++)
        {
            MicroscopicParameters microscopic = proposalBuilder.Parameters[candidates[candidate]];
            hazards[candidate] = distance < microscopic.Radius ? microscopic.Rate * now.StepLength : 0;
            total += hazards[candidate];
        }

        ulong key = Philox.KeyFor(now.Key, (long)store.Id[high]);
        double uniform = Philox.Uniform(key, (long)store.Id[low], now.Step, PairPurpose);
        int chosen = Choose(hazards.AsSpan(0, candidates.Length), total, uniform);
        if (chosen >= 0)
        {
            var random = new RandomStream(key, PairPurpose + 1, (long)store.Id[low], now.Step);
            int[] reactants = plan.Reactions[candidates[chosen]].Reactants;
            bool isLowFirst =
                reactants[0] == reactants[1] ? random.NextUniform() < 0.5 : store.SpeciesOf(low) == reactants[0];
            int first = isLowFirst ? low : high;
            int second = isLowFirst ? high : low;
            if (store.Owns(first))
            {
                proposalBuilder.Propose(
                    candidates[chosen],
                    [first, second],
                    store.PositionOf(first),
                    now.Time,
                    ref random
                );
            }
        }
    }

    private void SampleParticle(in StepContext now, int[] candidates, int particle)
    {
        Point position = store.PositionOf(particle);
        long id = (long)store.Id[particle];
        double total = 0;
        slots[0] = position.X;
        slots[1] = position.Y;
        slots[2] = position.Z;
        slots[3] = now.Time;
        ReadOnlySpan<double> found = rates[store.SpeciesOf(particle)].Run(slots);
        for (int candidate = 0; candidate < candidates.Length; candidate++)
        {
            hazards[candidate] = found[candidate] * now.StepLength;
            total += hazards[candidate];
            if (found[candidate] is not (>= 0 and < double.PositiveInfinity))
            {
                proposalBuilder.Failure ??=
                    $"{plan.Reactions[candidates[candidate]].Location}: This rate is {Wording.Number(found[candidate])} at t = {Wording.Number(now.Time)}, {plan.SimulationBox.Describe(position)}. Make it finite and not negative.";
                return;
            }
        }

        int chosen = Choose(
            hazards.AsSpan(0, candidates.Length),
            total,
            Philox.Uniform(now.Key, id, now.Step, SinglePurpose)
        );
        if (chosen >= 0)
        {
            var random = new RandomStream(now.Key, SinglePurpose + 1, id, now.Step);
            proposalBuilder.Propose(candidates[chosen], [particle], position, now.Time, ref random);
        }
    }
}
