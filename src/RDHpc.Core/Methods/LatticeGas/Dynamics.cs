using System.Runtime.CompilerServices;
using RDHpc.Kernels;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// The random sequential update. An attempt draws an act in proportion to its propensity times its actors, then an actor,
/// then a neighbour. If the act's condition fails, the attempt is used up.
/// </summary>
internal sealed class Dynamics
{
    private readonly Sites sites;
    private readonly Act[] acts;
    private readonly int[] ruleOf,
        actors;
    private readonly double[] propensities,
        running;
    private readonly List<(int Site, Fate Fate)> taken = [];
    private readonly List<(int Site, int Species)> given = [];

    public Dynamics(Sites sites, IReadOnlyList<Rule> rules)
    {
        (this.sites, acts) = (sites, [.. rules.SelectMany(rule => rule.Acts)]);
        ruleOf = [.. rules.Index().SelectMany(rule => rule.Item.Acts, (rule, _) => rule.Index)];
        actors = [.. acts.Select(act => act.Actor.Species)];
        (propensities, running) = (new double[acts.Length], new double[acts.Length]);
    }

    public RandomStream Random { get; set; }

    /// <param name="ofRules">One for each rule.</param>
    public void SetPropensities(ReadOnlySpan<double> ofRules)
    {
        for (int act = 0; act < acts.Length; act++)
        {
            propensities[act] = ofRules[ruleOf[act]];
        }
    }

    /// <summary>The sum of all propensities times their actors, as things stand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weigh()
    {
        double total = 0;
        for (int act = 0; act < acts.Length; act++)
        {
            running[act] = total += propensities[act] * sites.Counts[actors[act]];
        }

        return total;
    }

    /// <param name="events">Gains those of each rule.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Attempt(long attempts, Span<double> events)
    {
        (RandomStream random, Sites sites) = (Random, this.sites);
        (double uniform, ulong next) = (random.NextUniform(), random.NextBits());
        for (double total = Weigh(); attempts > 0 && total > 0; attempts--)
        {
            (double level, ulong bits, int chosen) = (uniform * total, next, 0);
            foreach (double sum in running)
            {
                chosen += level >= sum ? 1 : 0;
            }

            // All that can be is worked out before the first branch, which is often mispredicted.
            (Act act, int actor) = (acts[chosen], actors[chosen]);
            int slot = sites.SlotOf(actor, Below(sites.Counts[actor], ref bits));
            int site = Target(act.Reach, slot, act.Wants, bits);
            (uniform, next) = (random.NextUniform(), random.NextBits());
            int happened = Perform(act, slot, site, bits);
            events[ruleOf[chosen]] += happened;
            total = act.Deed is Deed.Hop or Deed.Exchange || happened == 0 ? total : Weigh();
        }

        Random = random;
    }

    /// <summary>A whole number below the limit. What is left of the bits is still random.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Below(int limit, ref ulong bits)
    {
        int drawn = (int)(Math.BigMul(bits, (ulong)limit) >> 64);
        bits *= (ulong)limit;
        return drawn;
    }

    /// <summary>Gives the number of events.</summary>
    /// <param name="bits">Those that the site was drawn with.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Perform(Act act, int slot, int site, ulong bits)
    {
        if (act.Deed == Deed.Hop)
        {
            return sites.TryMove(slot, site);
        }

        if (act.Deed is Deed.Encounter or Deed.Sweep)
        {
            return sites.Find(site, act.Wants, slot) is not Sites.Nowhere and var partner ? Meet(act, slot, partner) : 0;
        }

        if (act.Deed == Deed.Birth)
        {
            if (!sites.HasRoom(site))
            {
                return 0;
            }

            sites.Add(site, act.Offspring[0]);
        }
        else if (act.Deed != Deed.Change)
        {
            return act.Deed == Deed.Exchange ? Exchange(act, slot, site, bits * (ulong)sites.Directions) : TryOut(act, slot, bits);
        }

        sites.Change(slot, act.Actor);
        return 1;
    }

    /// <param name="wanted">It guides only a search.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Target(Reach reach, int slot, int wanted, ulong bits) =>
        reach == Reach.Neighbour ? sites.Neighbour(sites.SiteOf(slot), Below(sites.Directions, ref bits))
        : reach == Reach.OwnSite ? sites.SiteOf(slot)
        : Search(sites.SiteOf(slot), wanted, bits);

    /// <summary>If no neighbour will do, any one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Search(int site, int wanted, ulong bits)
    {
        Span<int> suitable = stackalloc int[6];
        int found = 0;
        for (int direction = 0; direction < sites.Directions; direction++)
        {
            int neighbour = suitable[found] = sites.Neighbour(site, direction);
            found += (wanted == Act.Room ? sites.HasRoom(neighbour) : sites.Find(neighbour, wanted) != Sites.Nowhere) ? 1 : 0;
        }

        return suitable[Below(found, ref bits)];
    }

    /// <summary>Taking the higher slot first leaves the lower ones as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Meet(Act act, int actor, int partner)
    {
        Fate fate = act.Partners[0];
        if (act.Deed == Deed.Encounter)
        {
            sites.Change(Math.Max(actor, partner), actor > partner ? act.Actor : fate);
            sites.Change(Math.Min(actor, partner), actor > partner ? fate : act.Actor);
            return 1;
        }

        int taken = 0;
        for (int slot = partner; slot >= sites.SiteOf(partner); slot--)
        {
            if (sites.SpeciesIn(slot) == fate.Species)
            {
                sites.Change(slot, fate);
                taken++;
            }
        }

        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Exchange(Act act, int slot, int site, ulong bits)
    {
        int partner =
            act.Partners.Length > 0 ? sites.Find(site, act.Wants, slot)
            : sites.Occupancy(site) is > 0 and var present ? site + Below(present, ref bits)
            : Sites.Nowhere;
        if (partner == Sites.Nowhere)
        {
            return 0;
        }

        sites.Swap(slot, partner);
        return 1;
    }

    /// <summary>
    /// Takes the reactants off the lattice, so that none is found twice, and puts the products on. If a partner or room is
    /// lacking, all is put back.
    /// </summary>
    private int TryOut(Act act, int slot, ulong bits)
    {
        var random = new RandomStream(bits, purpose: 0);
        int home = sites.SiteOf(slot);
        taken.Clear();
        given.Clear();
        bool holds = act.Actor.Species == sites.Counts.Length - 1 || Take(home, act.Actor);
        foreach (Fate partner in act.Partners)
        {
            holds = holds && Take(Target(act.Reach, home, partner.Species, random.NextBits()), partner);
        }

        foreach ((int site, Fate fate) in taken)
        {
            holds = holds && (fate.Becomes == Fate.Gone || Give(site, fate.Becomes));
        }

        foreach (int species in act.Offspring)
        {
            holds = holds && Give(Target(act.Reach, home, Act.Room, random.NextBits()), species);
        }

        if (!holds)
        {
            given.ForEach(product => Remove(product.Site, product.Species));
            taken.ForEach(reactant => sites.Add(reactant.Site, reactant.Fate.Species));
        }

        return holds ? 1 : 0;
    }

    private bool Take(int site, Fate fate)
    {
        bool isThere = sites.Find(site, fate.Species) != Sites.Nowhere;
        if (isThere)
        {
            Remove(site, fate.Species);
            taken.Add((site, fate));
        }

        return isThere;
    }

    private bool Give(int site, int species)
    {
        bool fits = sites.HasRoom(site);
        if (fits)
        {
            sites.Add(site, species);
            given.Add((site, species));
        }

        return fits;
    }

    private void Remove(int site, int species) => sites.Change(sites.Find(site, species), new Fate(species, Fate.Gone));
}
