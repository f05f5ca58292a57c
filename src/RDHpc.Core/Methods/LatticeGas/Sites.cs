using System.Runtime.CompilerServices;

namespace RDHpc.Methods.LatticeGas;

/// <summary>A range of what a slot may hold.</summary>
internal readonly record struct Occupant(int First, uint Further)
{
    public static Occupant Nobody => new(Sites.Empty, 0);

    public static Occupant Anyone => new(0, int.MaxValue);

    public static Occupant Anything => new(0, uint.MaxValue);
}

/// <summary>
/// Who is where, as a view of a <see cref="SiteStore"/>. A site is a run of slots, filled from the first, and is named
/// by that one. A particle is named by its species and its place in that species' dense list. Each knows the other, so
/// every change takes constant time.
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

    public Occupant Of(int species) => new(species << listBits, (1u << listBits) - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(int slot, in Occupant wanted) => (uint)(particles[slot] - wanted.First) <= wanted.Further;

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
    public void Add(int site, int species) => Put(FreeSlot(site), Enlist(species));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int slot, int site)
    {
        int particle = particles[slot];
        Vacate(slot);
        Put(FreeSlot(site), particle);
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
    public void Change(int slot, Fate fate)
    {
        if (fate.Survives)
        {
            return;
        }

        Put(SlotOf(fate.Species, --counts[fate.Species]), particles[slot]);
        if (fate.Becomes == Fate.Gone)
        {
            Vacate(slot);
        }
        else
        {
            Put(slot, Enlist(fate.Becomes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Enlist(int species) => (species << listBits) + counts[species]++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FreeSlot(int site) => capacity == 1 ? site : site + filled[site >> slotBits]++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int slot, int particle)
    {
        particles[slot] = particle;
        slots[particle] = slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Vacate(int slot)
    {
        int last = capacity == 1 ? slot : SiteOf(slot) + --filled[slot >> slotBits];
        if (last != slot)
        {
            Put(slot, particles[last]);
        }

        particles[last] = Empty;
    }
}
