using System.Runtime.CompilerServices;
using RDHpc.Kernels;

namespace RDHpc.Methods.LatticeGas;

/// <summary>Tests the condition of an act, and carries it out.</summary>
/// <param name="siteSpecies">The number under which the sites act.</param>
internal sealed class Performer(Sites sites, int siteSpecies)
{
    private const int Room = -1;

    private readonly List<(int Site, Fate Fate)> taken = [];
    private readonly List<(int Site, int Species)> given = [];

    /// <summary>Gives the number of events.</summary>
    /// <param name="slot">The actor's.</param>
    /// <param name="bits">Random. They choose the neighbour.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public int Perform(Act act, int slot, ulong bits)
    {
        int wanted = act.Partners is [var first, ..] ? first.Species : Room;
        int site = Target(act.Reach, slot, wanted, bits);
        switch (act.Deed)
        {
            case Deed.Hop when sites.HasRoom(site):
                sites.Move(slot, site);
                return 1;
            case Deed.Change:
                sites.Change(slot, act.Actor);
                return 1;
            case Deed.Birth when sites.HasRoom(site):
                sites.Add(site, act.Offspring[0]);
                sites.Change(slot, act.Actor);
                return 1;
            case Deed.Exchange when wanted == Room && sites.Occupancy(site) is > 0 and var present:
                bits *= (uint)sites.Directions;
                sites.Swap(slot, site + RandomStream.Below(present, ref bits));
                return 1;
            case Deed.Exchange or Deed.Encounter or Deed.Sweep when wanted != Room:
                return sites.Find(site, wanted, except: slot) is not Sites.Nowhere and var partner
                    ? Meet(act, slot, partner)
                    : 0;
            case Deed.Compound:
                return TryOut(act, slot, bits);
            default:
                return 0;
        }
    }

    /// <summary>Taking the higher slot first leaves the lower ones as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Meet(Act act, int actor, int partner)
    {
        Fate fate = act.Partners[0];
        int met = 0;
        if (act.Deed == Deed.Exchange)
        {
            sites.Swap(actor, partner);
            return 1;
        }

        if (!act.Actor.Survives)
        {
            sites.Change(Math.Max(actor, partner), actor > partner ? act.Actor : fate);
            sites.Change(Math.Min(actor, partner), actor > partner ? fate : act.Actor);
            return 1;
        }

        for (int last = act.Deed == Deed.Sweep ? sites.SiteOf(partner) : partner; partner >= last; partner--)
        {
            if (sites.SpeciesIn(partner) == fate.Species)
            {
                sites.Change(partner, fate);
                met++;
            }
        }

        return met;
    }

    /// <param name="wanted">A species, or <see cref="Room"/>. It guides only a search.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Target(Reach reach, int slot, int wanted, ulong bits)
    {
        if (reach == Reach.Neighbour)
        {
            return sites.Neighbour(sites.SiteOf(slot), RandomStream.Below(sites.Directions, ref bits));
        }

        if (reach == Reach.OwnSite)
        {
            return sites.SiteOf(slot);
        }

        return Search(sites.SiteOf(slot), wanted, bits);
    }

    /// <summary>If no neighbour will do, any one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Search(int site, int wanted, ulong bits)
    {
        Span<int> suitable = stackalloc int[6];
        int found = 0;
        for (int direction = 0; direction < sites.Directions; direction++)
        {
            int neighbour = suitable[found] = sites.Neighbour(site, direction);
            found +=
                (wanted == Room ? sites.HasRoom(neighbour) : sites.Find(neighbour, wanted) != Sites.Nowhere) ? 1 : 0;
        }

        return suitable[RandomStream.Below(found, ref bits)];
    }

    /// <summary>
    /// Takes the reactants off the lattice, so that none is found twice, and puts the products on. If a partner or room
    /// is lacking, all is put back.
    /// </summary>
    private int TryOut(Act act, int slot, ulong bits)
    {
        var random = new RandomStream(bits, purpose: 0);
        int home = sites.SiteOf(slot);
        taken.Clear();
        given.Clear();
        bool holds = act.Actor.Species == siteSpecies || Take(home, act.Actor);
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
            holds = holds && Give(Target(act.Reach, home, Room, random.NextBits()), species);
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
