using System.Numerics;
using System.Runtime.InteropServices;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;
using static RDHpc.Methods.LatticeGas.Sites;

namespace RDHpc.Methods.LatticeGas;

/// <summary>The memory behind <see cref="Sites"/>, and its link to the points of the grid.</summary>
internal sealed class SiteStore
{
    private readonly Grid grid;
    private readonly Box padded;
    private readonly int capacity;
    private readonly int slotBits;
    private readonly int listBits;
    private readonly int[] particles;
    private readonly int[] slots;
    private readonly int[] filled;
    private readonly int[] counts;
    private readonly int[] steps;

    public unsafe SiteStore(Grid grid, int species, int capacity)
    {
        this.grid = grid;
        this.capacity = capacity;
        padded = Padded(grid);
        slotBits = BitsFor(capacity);
        listBits = BitsFor(grid.Whole.Count * capacity);
        particles = Pinned(padded.Count << slotBits);
        slots = Pinned(1 + ((species + 1L) << listBits));
        filled = Pinned(capacity == 1 ? 0 : padded.Count);
        counts = Pinned(species + 1);
        steps = Pinned(2 * grid.Dimensions);
        foreach (Side side in Side.All(grid.Dimensions))
        {
            steps[side.Index] = At(default(Index3).With(side.Axis, side.Outward)) - At(default);
        }

        Sites = new Sites(
            Start(particles),
            Start(slots) + 1,
            Start(filled),
            Start(counts),
            Start(steps),
            steps.Length,
            listBits,
            capacity,
            slotBits
        );

        static int[] Pinned(long length) => GC.AllocateUninitializedArray<int>((int)length, pinned: true);

        static int* Start(int[] array) => (int*)Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
    }

    /// <summary>Valid for as long as this is alive.</summary>
    public Sites Sites { get; }

    /// <summary>For each species, and last for the sites that act.</summary>
    public int[] Counts => counts;

    /// <summary>For each site and slot, species + kinds·(place in the list), or −1.</summary>
    public GlobalArray State
    {
        get
        {
            var size = new Index3(capacity, grid.Whole.Count, 1);
            return new GlobalArray(
                "gas/slots",
                2,
                size,
                Box.OfSize(size),
                (box, values) => Copy(box, values, saves: true),
                (box, values) => Copy(box, values, saves: false)
            );
        }
    }

    /// <summary>The entries of the longest table, which must be numbered by 32-bit integers.</summary>
    public static double Entries(Grid grid, int species, int capacity) =>
        (Math.Max(Padded(grid).Count / (double)grid.Whole.Count, species + 1) * Math.ScaleB(1, BitsFor(capacity)))
        * Math.ScaleB(1, BitsFor(grid.Whole.Count));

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
                particles[At(point) + steps[side.Index]] =
                    FirstImage - At(point.With(side.Axis, grid.Whole.End[side.Axis] - 1 - end));
            }
        }

        counts[^1] = sitesAct ? open.Length : 0;
        open[..counts[^1]].CopyTo(slots.AsSpan(1 + ((counts.Length - 1) << listBits)));
    }

    /// <summary>Makes the lists anew, once <see cref="State"/> has been written.</summary>
    public void RebuildLists()
    {
        Array.Clear(filled);
        Array.Clear(counts, 0, counts.Length - 1);
        for (int slot = 0; slot < particles.Length; slot++)
        {
            if (particles[slot] >= 0)
            {
                slots[1 + particles[slot]] = slot;
                counts[particles[slot] >> listBits]++;
                if (capacity > 1)
                {
                    filled[slot >> slotBits]++;
                }
            }
        }
    }

    /// <summary>The number of one species on each site of the grid.</summary>
    public void Count(int species, Span<double> numbers)
    {
        int length = (int)grid.Whole.Size.X;
        for (int first = 0; first < numbers.Length; first += length)
        {
            int rowStart = At(grid.Whole.Point(first));
            for (int x = 0; x < length; x++)
            {
                int site = rowStart + (x << slotBits);
                int end = site + (capacity == 1 ? 1 : filled[site >> slotBits]);
                int number = 0;
                for (int slot = site; slot < end; slot++)
                {
                    number += (particles[slot] >> listBits) == species ? 1 : 0;
                }

                numbers[first + x] = number;
            }
        }
    }

    private static int BitsFor(long values) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)values));

    private static Box Padded(Grid grid)
    {
        var ghosts = Index3.From(axis => axis < grid.Dimensions ? 1 : 0);
        return new Box(-ghosts, grid.Whole.End + ghosts);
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
