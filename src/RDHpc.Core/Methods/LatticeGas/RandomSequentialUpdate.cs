using System.Runtime.CompilerServices;
using RDHpc.Kernels;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// The random sequential update. An attempt draws a move in proportion to its propensity times its actors, then an
/// actor, then a neighbour. If the move's condition fails, the attempt is used up.
/// </summary>
internal sealed unsafe class RandomSequentialUpdate
{
    private readonly Sites sites;
    private readonly MoveExecutor executor;
    private readonly LatticeMove[] moves;
    private readonly Entry[] entries;
    private RandomStream random;

    public RandomSequentialUpdate(SiteStore store, IReadOnlyList<UpdateRule> rules)
    {
        sites = store.Sites;
        moves = [.. rules.SelectMany(rule => rule.Moves)];
        executor = new MoveExecutor(sites, siteSpecies: store.Counts.Length - 1);
        entries =
        [
            .. rules.Index().SelectMany(rule => rule.Item.Moves, (rule, move) => new Entry(rule.Index, move, sites)),
        ];
    }

    public ref RandomStream Random => ref random;

    /// <param name="ofRules">One for each rule.</param>
    public void SetPropensities(ReadOnlySpan<double> ofRules)
    {
        foreach (ref Entry entry in entries.AsSpan())
        {
            entry.Propensity = ofRules[entry.RuleIndex];
        }
    }

    /// <summary>The sum of all propensities times their actors, as things stand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TotalPropensity()
    {
        double total = 0;
        foreach (ref Entry entry in entries.AsSpan())
        {
            total += entry.Propensity * sites.Count(entry.Actor);
            entry.Cumulative = total;
        }

        return total;
    }

    /// <param name="events">Gains those of each rule.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Attempt(long attempts, Span<double> events)
    {
        fixed (Entry* first = entries)
        {
            double total = TotalPropensity();
            while (attempts > 0 && total > 0)
            {
                attempts =
                    sites.Capacity == 1
                        ? AttemptSingleOccupancy(first, total, attempts)
                        : AttemptEach(first, total, attempts);
                total = TotalPropensity();
            }
        }

        foreach (ref Entry entry in entries.AsSpan())
        {
            events[entry.RuleIndex] += entry.Events;
            entry.Events = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Entry* Choose(Entry* first, Entry* last, double level)
    {
        nint chosen = 0;
        for (Entry* entry = first; entry < last; entry++)
        {
            chosen += level >= entry->Cumulative ? 1 : 0;
        }

        return first + chosen;
    }

    /// <summary>Goes on until counts change, and gives the attempts that are left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private long AttemptEach(Entry* first, double total, long attempts)
    {
        bool changed;
        do
        {
            Entry* move = Choose(first, first + entries.Length - 1, random.NextUniform() * total);
            ulong bits = random.NextBits();
            int slot = sites.SlotOf(move->Actor, RandomStream.Below(sites.Count(move->Actor), ref bits));
            int events = executor.Execute(moves[move - first], slot, bits);
            move->Events += events;
            changed = events > 0 & !move->OnlyMoves;
            attempts--;
        } while (attempts > 0 && !changed);

        return attempts;
    }

    /// <summary>
    /// The same with one particle to a site. Most attempts are then moves or failures, which take no branch here: a hop
    /// is a swap with an empty slot, and a failure one with itself.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private long AttemptSingleOccupancy(Entry* first, double total, long attempts)
    {
        Entry* last = first + entries.Length - 1;
        RandomStream stream = random;
        Sites view = sites;
        do
        {
            Entry* move = Choose(first, last, stream.NextUniform() * total);
            ulong bits = stream.NextBits();
            int slot = view.SlotOf(move->Actor, RandomStream.Below(view.Count(move->Actor), ref bits));
            ulong direction = bits;
            int site = view.Neighbour(slot, RandomStream.Below(view.Directions, ref direction));
            int holds = view.Holds(site, move->Needs) ? 1 : 0;
            if (holds > move->Swaps)
            {
                random = stream;
                move->Events += executor.Execute(moves[move - first], slot, bits);
                return attempts - 1;
            }

            // −holds is all ones or all zeros, so this swaps with the neighbour or with itself.
            view.Swap(slot, slot + (-holds & (site - slot)));
            move->Events += holds;
            attempts--;
        } while (attempts > 0);

        random = stream;
        return 0;
    }

    /// <summary>A move as the loops need it, with its weight and its count of events.</summary>
    private struct Entry(int rule, LatticeMove move, Sites sites)
    {
        public readonly int RuleIndex = rule;
        public readonly int Actor = move.Actor.Species;
        public readonly bool OnlyMoves = move.Kind is MoveKind.Hop or MoveKind.Exchange;

        /// <summary>1 if all that it does is to swap with a blindly drawn neighbour.</summary>
        public readonly int Swaps = move is { Kind: MoveKind.Hop or MoveKind.Exchange, Target: TargetSite.Neighbour }
            ? 1
            : 0;

        /// <summary>What that neighbour must hold for the move to have a chance.</summary>
        public readonly OccupantRange Needs = NeedsOf(move, sites);

        public double Propensity;
        public double Cumulative;
        public long Events;

        private static OccupantRange NeedsOf(LatticeMove move, Sites sites)
        {
            if (move.Target != TargetSite.Neighbour || move.Kind is MoveKind.Change or MoveKind.Compound)
            {
                return OccupantRange.Anything;
            }

            if (move.Partners is [var partner])
            {
                return sites.Of(partner.Species);
            }

            return move.Kind == MoveKind.Exchange ? OccupantRange.AnyParticle : OccupantRange.Vacant;
        }
    }
}
