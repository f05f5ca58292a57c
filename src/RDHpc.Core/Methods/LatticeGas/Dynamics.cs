using System.Runtime.CompilerServices;
using RDHpc.Kernels;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// The random sequential update. An attempt draws an act in proportion to its propensity times its actors, then an
/// actor, then a neighbour. If the act's condition fails, the attempt is used up.
/// </summary>
internal sealed unsafe class Dynamics
{
    private readonly Sites sites;
    private readonly Performer performer;
    private readonly Act[] acts;
    private readonly Entry[] entries;
    private RandomStream random;

    public Dynamics(SiteStore store, IReadOnlyList<Rule> rules)
    {
        sites = store.Sites;
        acts = [.. rules.SelectMany(rule => rule.Acts)];
        performer = new Performer(sites, siteSpecies: store.Counts.Length - 1);
        entries =
        [
            .. rules.Index().SelectMany(rule => rule.Item.Acts, (rule, act) => new Entry(rule.Index, act, sites)),
        ];
    }

    public ref RandomStream Random => ref random;

    /// <param name="ofRules">One for each rule.</param>
    public void SetPropensities(ReadOnlySpan<double> ofRules)
    {
        foreach (ref Entry entry in entries.AsSpan())
        {
            entry.Propensity = ofRules[entry.Rule];
        }
    }

    /// <summary>The sum of all propensities times their actors, as things stand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weigh()
    {
        double total = 0;
        foreach (ref Entry entry in entries.AsSpan())
        {
            entry.Running = total += entry.Propensity * sites.Count(entry.Actor);
        }

        return total;
    }

    /// <param name="events">Gains those of each rule.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Attempt(long attempts, Span<double> events)
    {
        fixed (Entry* first = entries)
        {
            for (double total = Weigh(); attempts > 0 && total > 0; total = Weigh())
            {
                attempts = sites.Capacity == 1 ? Shuffle(first, total, attempts) : AttemptEach(first, total, attempts);
            }
        }

        foreach (ref Entry entry in entries.AsSpan())
        {
            events[entry.Rule] = events[entry.Rule] + entry.Events;
            entry.Events = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Entry* Choose(Entry* first, Entry* last, double level)
    {
        nint chosen = 0;
        for (Entry* entry = first; entry < last; entry++)
        {
            chosen += level >= entry->Running ? 1 : 0;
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
            Entry* act = Choose(first, first + entries.Length - 1, random.NextUniform() * total);
            ulong bits = random.NextBits();
            int slot = sites.SlotOf(act->Actor, RandomStream.Below(sites.Count(act->Actor), ref bits));
            int events = performer.Perform(acts[act - first], slot, bits);
            act->Events += events;
            changed = events > 0 & !act->OnlyMoves;
        } while (--attempts > 0 && !changed);

        return attempts;
    }

    /// <summary>
    /// The same with one particle to a site. Most attempts are then moves or failures, which take no branch here: a hop
    /// is a swap with an empty slot, and a failure one with itself.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private long Shuffle(Entry* first, double total, long attempts)
    {
        Entry* last = first + entries.Length - 1;
        RandomStream stream = random;
        Sites view = sites;
        do
        {
            Entry* act = Choose(first, last, stream.NextUniform() * total);
            ulong bits = stream.NextBits();
            int slot = view.SlotOf(act->Actor, RandomStream.Below(view.Count(act->Actor), ref bits));
            ulong direction = bits;
            int site = view.Neighbour(slot, RandomStream.Below(view.Directions, ref direction));
            int holds = view.Holds(site, act->Needs) ? 1 : 0;
            if (holds > act->Swaps)
            {
                random = stream;
                act->Events += performer.Perform(acts[act - first], slot, bits);
                return attempts - 1;
            }

            view.Swap(slot, slot + (-holds & (site - slot)));
            act->Events += holds;
        } while (--attempts > 0);

        random = stream;
        return 0;
    }

    /// <summary>An act as the loops need it, with its weight and its count.</summary>
    private struct Entry(int rule, Act act, Sites sites)
    {
        public readonly int Rule = rule;
        public readonly int Actor = act.Actor.Species;
        public readonly bool OnlyMoves = act.Deed is Deed.Hop or Deed.Exchange;

        /// <summary>1 if all that it does is to swap with a blindly drawn neighbour.</summary>
        public readonly int Swaps = act is { Deed: Deed.Hop or Deed.Exchange, Reach: Reach.Neighbour } ? 1 : 0;

        /// <summary>What that neighbour must hold for the act to have a chance.</summary>
        public readonly Occupant Needs =
            act.Reach != Reach.Neighbour || act.Deed is Deed.Change or Deed.Compound ? Occupant.Anything
            : act.Partners is [var partner] ? sites.Of(partner.Species)
            : act.Deed == Deed.Exchange ? Occupant.Anyone
            : Occupant.Nobody;

        public double Propensity;
        public double Running;
        public long Events;
    }
}
