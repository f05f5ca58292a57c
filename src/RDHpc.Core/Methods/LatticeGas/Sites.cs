using System.Runtime.CompilerServices;

namespace RDHpc.Methods.LatticeGas;

/// <summary>The range of particle numbers, from First to First + Width, that a slot must hold for a move.</summary>
internal readonly record struct OccupantRange(int First, uint Width)
{
    public static OccupantRange Vacant => new(Sites.Empty, 0);

    public static OccupantRange AnyParticle => new(0, int.MaxValue);

    public static OccupantRange Anything => new(0, uint.MaxValue);
}

/// <summary>
/// Which particle is where, as a view of a <see cref="SiteStore"/>. A site is a run of slots, filled from the first,
/// and is numbered by that one. A particle is numbered by its species and its place in that species' dense list. Each
/// number leads to the other, so every change takes constant time.
/// </summary>
/// <param name="particles">For each slot. Ghost sites are walls, or point to their periodic images.</param>
/// <param name="slots">For each particle, and a spare one for <see cref="Empty"/>.</param>
/// <param name="filled">For each site, unless the capacity is 1.</param>
/// <param name="steps">From a site to each of its neighbours.</param>
internal readonly unsafe struct Sites(
    int* particles,
    int* slots,
    int* filled,
    int* counts,
    int* steps,
    int directions,
    int listBits,
    int capacity,
    int slotBits
)
{
    public const int Nowhere = -1;
    public const int Empty = -1;
    public const int Wall = -2;
    public const int FirstImage = -3;

    public int Directions => directions;

    public int Capacity => capacity;

    public OccupantRange Of(int species) => new(species << listBits, (1u << listBits) - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(int slot, in OccupantRange wanted) => (uint)(particles[slot] - wanted.First) <= wanted.Width;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Count(int species) => counts[species];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(int species, int place) => slots[(species << listBits) + place];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SiteOf(int slot) => slot >> slotBits << slotBits;

    /// <summary>Negative for a slot without a particle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SpeciesIn(int slot) => particles[slot] >> listBits;

    /// <summary>It may be a wall, which has neither particles nor room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Neighbour(int site, int direction)
    {
        int next = site + steps[direction];
        return particles[next] > FirstImage ? next : FirstImage - particles[next];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoom(int site) => particles[site + capacity - 1] == Empty;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Occupancy(int site)
    {
        if (capacity > 1)
        {
            return filled[site >> slotBits];
        }

        if (particles[site] >= 0)
        {
            return 1;
        }

        return 0;
    }

    /// <summary>A slot of the site that holds the species, other than one; or <see cref="Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int site, int species, int except = Nowhere)
    {
        for (int slot = site + (capacity == 1 ? 0 : filled[site >> slotBits] - 1); slot >= site; slot--)
        {
            if (SpeciesIn(slot) == species && slot != except)
            {
                return slot;
            }
        }

        return Nowhere;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int site, int species)
    {
        int slot = FreeSlot(site);
        int particle = AppendToList(species);
        Put(slot, particle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int slot, int site)
    {
        int particle = particles[slot];
        Vacate(slot);
        int target = FreeSlot(site);
        Put(target, particle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Swap(int first, int second)
    {
        int particle = particles[first];
        Put(first, particles[second]);
        Put(second, particle);
    }

    /// <summary>If the particle goes, the last one of its site takes the slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Change(int slot, SpeciesChange change)
    {
        if (change.Survives)
        {
            return;
        }

        // The last particle in the species' list takes over this one's number.
        counts[change.Species]--;
        Put(SlotOf(change.Species, counts[change.Species]), particles[slot]);
        if (change.Product == SpeciesChange.Removed)
        {
            Vacate(slot);
        }
        else
        {
            int product = AppendToList(change.Product);
            Put(slot, product);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AppendToList(int species)
    {
        int index = counts[species];
        counts[species] = index + 1;
        return (species << listBits) + index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FreeSlot(int site)
    {
        if (capacity == 1)
        {
            return site;
        }

        int occupied = filled[site >> slotBits];
        filled[site >> slotBits] = occupied + 1;
        return site + occupied;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int slot, int particle)
    {
        particles[slot] = particle;
        slots[particle] = slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Vacate(int slot)
    {
        int last = slot;
        if (capacity != 1)
        {
            filled[slot >> slotBits]--;
            last = SiteOf(slot) + filled[slot >> slotBits];
        }

        if (last != slot)
        {
            Put(slot, particles[last]);
        }

        particles[last] = Empty;
    }
}
