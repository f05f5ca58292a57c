using System.Numerics;
using System.Runtime.CompilerServices;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// Who is where. A site is a run of slots, filled from the first, and is named by that one. A particle is named by its
/// species and its place in that species' dense list. Each knows the other, so every change takes constant time.
/// </summary>
/// <remarks>
/// Ghost sites around the box are walls, or point to their periodic images, so finding a neighbour needs no division.
/// </remarks>
internal sealed class Sites
{
    public const int Nowhere = -1;

    private const int Empty = -1,
        Wall = -2,
        FirstImage = -3;

    private readonly Grid grid;
    private readonly Box padded;
    private readonly int capacity,
        slotBits,
        listBits;
    private readonly int[] particles,
        slots,
        filled,
        counts,
        steps;

    public Sites(Grid grid, int species, int capacity)
    {
        (this.grid, this.capacity, padded) = (grid, capacity, Padded(grid));
        (slotBits, listBits) = (BitsFor(capacity), BitsFor(grid.Whole.Count * capacity));
        particles = new int[padded.Count << slotBits];
        slots = GC.AllocateUninitializedArray<int>((species + 1) << listBits);
        (filled, counts) = (new int[capacity == 1 ? 0 : padded.Count], new int[species + 1]);
        steps = [.. Side.All(grid.Dimensions).Select(side => At(default(Index3).With(side.Axis, side.Outward)) - At(default))];
    }

    /// <summary>For each species, and last for the sites that act.</summary>
    public int[] Counts => counts;

    public int Directions => steps.Length;

    /// <summary>For each site and slot, species + kinds·(place in the list), or −1.</summary>
    public GlobalArray State
    {
        get
        {
            var size = new Index3(capacity, grid.Whole.Count, 1);
            return new GlobalArray("gas/slots", 2, size, Box.OfSize(size), (box, values) => Copy(box, values, saves: true), (box, values) => Copy(box, values, saves: false));
        }
    }

    /// <summary>The entries of the longest table, which must be numbered by 32-bit integers.</summary>
    public static double Entries(Grid grid, int species, int capacity) =>
        (Math.Max(Padded(grid).Count / (double)grid.Whole.Count, species + 1) * Math.ScaleB(1, BitsFor(capacity))) * Math.ScaleB(1, BitsFor(grid.Whole.Count));

    public int At(Index3 point) => (int)padded.Ordinal(point) << slotBits;

    /// <summary>Empties the lattice.</summary>
    /// <param name="open">The sites that are no obstacles.</param>
    /// <param name="sitesAct">True if a rule has no reactants.</param>
    public void Reset(ReadOnlySpan<int> open, bool sitesAct)
    {
        Array.Fill(particles, Wall);
        Array.Clear(filled);
        Array.Clear(counts);
        foreach (int site in open)
        {
            particles.AsSpan(site, capacity).Fill(Empty);
        }

        foreach (Side side in Side.All(grid.Dimensions).Where(side => grid.Periodic[side.Axis]))
        {
            long end = grid.IndexAt(side);
            Box face = grid.Whole.With(side.Axis, end, end + 1);
            for (long i = 0; i < face.Count; i++)
            {
                Index3 point = face.Point(i);
                particles[At(point) + steps[side.Index]] = FirstImage - At(point.With(side.Axis, grid.Whole.End[side.Axis] - 1 - end));
            }
        }

        counts[^1] = sitesAct ? open.Length : 0;
        open[..counts[^1]].CopyTo(slots.AsSpan((counts.Length - 1) << listBits));
    }

    /// <summary>Makes the lists anew, once <see cref="State"/> has been written.</summary>
    public void Relist()
    {
        Array.Clear(filled);
        Array.Clear(counts, 0, counts.Length - 1);
        for (int slot = 0; slot < particles.Length; slot++)
        {
            if (particles[slot] >= 0)
            {
                slots[particles[slot]] = slot;
                counts[SpeciesIn(slot)]++;
                _ = capacity == 1 ? 0 : filled[slot >> slotBits]++;
            }
        }
    }

    /// <summary>The number of one species on each site of the grid.</summary>
    public void Count(int species, Span<double> numbers)
    {
        int length = (int)grid.Whole.Size.X;
        for (int first = 0; first < numbers.Length; first += length)
        {
            for (int x = 0, site = At(grid.Whole.Point(first)); x < length; x++, site += 1 << slotBits)
            {
                int number = 0;
                for (int slot = site, end = site + (capacity == 1 ? 1 : Occupancy(site)); slot < end; slot++)
                {
                    number += SpeciesIn(slot) == species ? 1 : 0;
                }

                numbers[first + x] = number;
            }
        }
    }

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
    public int Occupancy(int site) => capacity > 1 ? filled[site >> slotBits] : particles[site] >= 0 ? 1 : 0;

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

    /// <summary>Gives 1 if there was room, and else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TryMove(int slot, int site)
    {
        (int particle, int moves) = (particles[slot], HasRoom(site) ? 1 : 0);
        if (capacity == 1)
        {
            // Without a branch: a particle that cannot move is put back.
            particles[slot] = Empty;
            Put(slot + moves * (site - slot), particle);
        }
        else if (moves == 1)
        {
            Vacate(slot);
            Put(FreeSlot(site), particle);
        }

        return moves;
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

    private static int BitsFor(long values) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)values));

    private static Box Padded(Grid grid)
    {
        var ghosts = Index3.From(axis => axis < grid.Dimensions ? 1 : 0);
        return new Box(-ghosts, grid.Whole.End + ghosts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Enlist(int species) => (species << listBits) + counts[species]++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FreeSlot(int site) => capacity == 1 ? site : site + filled[site >> slotBits]++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int slot, int particle) => (particles[slot], slots[particle]) = (particle, slot);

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

    private void Copy(Box box, Span<double> values, bool saves)
    {
        long kinds = counts.Length - 1;
        for (int i = 0; i < box.Count; i++)
        {
            Index3 entry = box.Point(i);
            ref int particle = ref particles[At(grid.Whole.Point(entry.Y)) + entry.X];
            if (saves)
            {
                values[i] = particle < 0 ? Empty : (particle >> listBits) + kinds * (particle & ((1 << listBits) - 1));
            }
            else if (particle != Wall)
            {
                (long place, long species) = Math.DivRem((long)values[i], kinds);
                particle = values[i] < 0 ? Empty : (int)((species << listBits) + place);
            }
        }
    }
}
