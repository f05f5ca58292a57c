using System.Runtime.CompilerServices;
using RDHpc.Kernels;

namespace RDHpc.Methods.LatticeGas;

/// <summary>Tests the condition of a move, and carries it out.</summary>
/// <param name="siteSpecies">The number under which the sites act.</param>
internal sealed class MoveExecutor(Sites sites, int siteSpecies)
{
    private const int Room = -1;

    private readonly List<(int Site, SpeciesChange SpeciesChange)> taken = [];
    private readonly List<(int Site, int Species)> given = [];

    /// <summary>Gives the number of events.</summary>
    /// <param name="slot">The actor's.</param>
    /// <param name="bits">Random. They choose the neighbour.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public int Execute(LatticeMove move, int slot, ulong bits)
    {
        int wanted = move.Partners is [var first, ..] ? first.Species : Room;
        int site = FindSite(move.Target, slot, wanted, bits);
        switch (move.Kind)
        {
            case MoveKind.Hop when sites.HasRoom(site):
                sites.Move(slot, site);
                return 1;
            case MoveKind.Change:
                sites.Change(slot, move.Actor);
                return 1;
            case MoveKind.Birth when sites.HasRoom(site):
                sites.Add(site, move.Offspring[0]);
                sites.Change(slot, move.Actor);
                return 1;
            case MoveKind.Exchange when wanted == Room && sites.Occupancy(site) > 0:
                // The product drops the bits that chose the direction.
                bits *= (uint)sites.Directions;
                sites.Swap(slot, site + RandomStream.Below(sites.Occupancy(site), ref bits));
                return 1;
            case MoveKind.Exchange or MoveKind.ReactWithOne or MoveKind.ReactWithAll when wanted != Room:
                int partner = sites.Find(site, wanted, except: slot);
                return partner == Sites.Nowhere ? 0 : React(move, slot, partner);
            case MoveKind.Compound:
                return TryCompound(move, slot, bits);
            default:
                return 0;
        }
    }

    /// <summary>Taking the higher slot first leaves the lower ones as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int React(LatticeMove move, int actor, int partner)
    {
        SpeciesChange change = move.Partners[0];
        int met = 0;
        if (move.Kind == MoveKind.Exchange)
        {
            sites.Swap(actor, partner);
            return 1;
        }

        if (!move.Actor.Survives)
        {
            sites.Change(Math.Max(actor, partner), actor > partner ? move.Actor : change);
            sites.Change(Math.Min(actor, partner), actor > partner ? change : move.Actor);
            return 1;
        }

        int last = move.Kind == MoveKind.ReactWithAll ? sites.SiteOf(partner) : partner;
        for (; partner >= last; partner--)
        {
            if (sites.SpeciesIn(partner) == change.Species)
            {
                sites.Change(partner, change);
                met++;
            }
        }

        return met;
    }

    /// <param name="wanted">A species, or <see cref="Room"/>. It guides only a search.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindSite(TargetSite target, int slot, int wanted, ulong bits)
    {
        if (target == TargetSite.Neighbour)
        {
            return sites.Neighbour(sites.SiteOf(slot), RandomStream.Below(sites.Directions, ref bits));
        }

        if (target == TargetSite.OwnSite)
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
            int neighbour = sites.Neighbour(site, direction);
            bool suits = wanted == Room ? sites.HasRoom(neighbour) : sites.Find(neighbour, wanted) != Sites.Nowhere;
            suitable[found] = neighbour;
            found += suits ? 1 : 0;
        }

        return suitable[RandomStream.Below(found, ref bits)];
    }

    /// <summary>
    /// Takes the reactants off the lattice, so that none is found twice, and puts the products on. If a partner or room
    /// is lacking, all is put back.
    /// </summary>
    private int TryCompound(LatticeMove move, int slot, ulong bits)
    {
        var random = new RandomStream(bits, purpose: 0);
        int home = sites.SiteOf(slot);
        taken.Clear();
        given.Clear();
        bool holds = move.Actor.Species == siteSpecies || Take(home, move.Actor);
        foreach (SpeciesChange partner in move.Partners)
        {
            holds = holds && Take(FindSite(move.Target, home, partner.Species, random.NextBits()), partner);
        }

        foreach ((int site, SpeciesChange change) in taken)
        {
            holds = holds && (change.Product == SpeciesChange.Removed || Give(site, change.Product));
        }

        foreach (int species in move.Offspring)
        {
            holds = holds && Give(FindSite(move.Target, home, Room, random.NextBits()), species);
        }

        if (!holds)
        {
            foreach ((int site, int species) in given)
            {
                Remove(site, species);
            }

            foreach ((int site, SpeciesChange change) in taken)
            {
                sites.Add(site, change.Species);
            }
        }

        return holds ? 1 : 0;
    }

    private bool Take(int site, SpeciesChange change)
    {
        bool isThere = sites.Find(site, change.Species) != Sites.Nowhere;
        if (isThere)
        {
            Remove(site, change.Species);
            taken.Add((site, change));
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

    private void Remove(int site, int species) =>
        sites.Change(sites.Find(site, species), new SpeciesChange(species, SpeciesChange.Removed));
}
