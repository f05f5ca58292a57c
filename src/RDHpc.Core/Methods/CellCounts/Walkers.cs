using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// The particles of one species, followed one by one. They are numbered in the order of their first sites, and each
/// rank takes a range of numbers, wherever those walk. All methods are collective.
/// </summary>
internal sealed class Walkers(Species species, GridBlock block)
{
    private const double Absorbed = -1;

    private readonly Grid grid = block.Grid;
    private readonly int dimensions = block.Grid.Dimensions;
    private readonly long[] histogram = new long[block.Grid.Whole.Count];

    // For each axis, the index of each walker's site, and the cells that it has moved by.
    private double[][] sites = [];
    private double[][] displacements = [];
    private (long First, int Owned, long All) range;
    private ulong key;

    public IEnumerable<GlobalArray> State =>
        sites
            .Concat(displacements)
            .Where(_ => range.All > 0)
            .Select(
                (values, i) =>
                    GlobalArray.Over(
                        $"walkers/{species.Name}_{(i < dimensions ? "site" : "moved")}_{new Coordinate(i % dimensions)}",
                        1,
                        new Index3(range.All, 1, 1),
                        new Box(new(range.First, 0, 0), new(range.First + range.Owned, 1, 1)),
                        values
                    )
            );

    private Field Counts => block.Workspace[CountFormulas.Counts].Field;

    /// <summary>
    /// Means over the surviving walkers: of the squared distance, then of two powers along each axis.
    /// </summary>
    public static IEnumerable<Column> Columns(Species species, Grid grid) =>
        grid
            .Axes.SelectMany(axis => new[] { $"_{new Coordinate(axis)}2", $"_{new Coordinate(axis)}4" })
            .Prepend("2")
            .Select(power => new Column($"{species.Name}_displacement{power}", IsRatio: true));

    /// <summary>What one rank needs. More than it can have is refused.</summary>
    public static double Bytes(Species species, Grid grid, double walkers, int ranks)
    {
        double bytes = sizeof(double) * (2 * grid.Dimensions * walkers / ranks + 2.0 * grid.Whole.Count);
        if (bytes <= Devices.HostMemory && Math.Max(walkers / ranks, grid.Whole.Count) < Array.MaxLength)
        {
            return bytes;
        }

        throw new InputException(
            species.LocationOf(species.Count is null ? SpeciesKeys.Initial : SpeciesKeys.Count),
            $"{Wording.Number(walkers, 3)} walkers and their lattice do not fit in memory. Use fewer, or solver.mode = \"counts\", which takes any number."
        );
    }

    /// <summary>Makes a walker of each particle that the counts hold.</summary>
    public void Start(ulong runKey)
    {
        double[] owned = new double[block.Owned.Count];
        Counts.Read(species.Index, block.Owned, owned);
        Array.Clear(histogram);
        for (int i = 0; i < owned.Length; i++)
        {
            histogram[grid.Whole.Ordinal(block.Owned.Point(i))] = (long)owned[i];
        }

        block.Ranks.AllReduce(histogram, Combine.Sum);
        Allocate(histogram.Sum(count => (double)count));

        // The number of the first walker on each site, counted from this rank's first.
        long before = -range.First;
        for (long site = 0; site < histogram.Length; site++)
        {
            for (long walker = Math.Max(before, 0); walker < Math.Min(before + histogram[site], range.Owned); walker++)
            {
                for (int axis = 0; axis < dimensions; axis++)
                {
                    sites[axis][walker] = grid.Whole.Point(site)[axis];
                }
            }

            before += histogram[site];
        }

        key = runKey;
    }

    /// <summary>A step of all walkers, which gives the number that were absorbed in it.</summary>
    public Func<double> CompileStep(Hop hop)
    {
        Expr[] bounds = CumulativeSums.Of(hop.Moves.Select(move => move.Probability));
        Expr chosen = Sum(bounds.Select(bound => bound <= new Slot(dimensions)));
        Expr leaves = Any(hop.Moves.Select((move, number) => Equal(chosen, number) & move.Leaves));
        var choose = new ScalarRoutine([OfSlots(If(leaves, Absorbed, chosen))], block.Scalars);
        Index3[] offsets = [.. hop.Moves.Select(move => move.Offset), default];
        return () => block.Ranks.Sum(Step(choose, offsets));
    }

    /// <summary>Writes the counts that the walkers make up.</summary>
    public void Count()
    {
        Array.Clear(histogram);
        foreach (int walker in Survivors())
        {
            histogram[grid.Whole.Ordinal(new(Site(0, walker), Site(1, walker), Site(2, walker)))]++;
        }

        block.Ranks.AllReduce(histogram, Combine.Sum);
        double[] owned =
        [
            .. Enumerable
                .Range(0, (int)block.Owned.Count)
                .Select(i => (double)histogram[grid.Whole.Ordinal(block.Owned.Point(i))]),
        ];
        Counts.Write(species.Index, block.Owned, owned);
    }

    public IEnumerable<Ratio> Observe()
    {
        var sums = new Totals(Combine.Sum, 2 * dimensions);
        foreach (int axis in grid.Axes)
        {
            double[] squares =
            [
                .. Survivors()
                    .Select(walker => displacements[axis][walker] * grid.Spacing(axis))
                    .Select(length => length * length),
            ];
            sums.Add(2 * axis, squares);
            sums.Add(2 * axis + 1, [.. squares.Select(square => square * square)]);
        }

        sums.AllReduce(block.Ranks);
        long alive = block.Ranks.Sum(Survivors().Count());
        return Enumerable
            .Range(0, sums.Count)
            .Select(i => sums[i])
            .Prepend(grid.Axes.Sum(axis => sums[2 * axis]))
            .Select(sum => new Ratio(sum, alive));
    }

    /// <summary>A formula for kernels as one of a site's indices, which may lie in any block.</summary>
    private static Expr OfSlots(Expr formula) =>
        formula.Substitute(symbol =>
            symbol switch
            {
                GridIndex(var axis) => new Slot(axis),
                OnPlane(var axis, var index) => Equal(new Slot(axis), index),
                Element(var table, _, var offset) => OfSlots(
                    table.Definition!.Shift(0, offset.X).Shift(1, offset.Y).Shift(2, offset.Z)
                ),
                _ => (Expr?)null,
            }
        );

    private IEnumerable<int> Survivors() =>
        Enumerable.Range(0, range.Owned).Where(walker => sites[0][walker] != Absorbed);

    private long Site(int axis, int walker) => axis < dimensions ? (long)sites[axis][walker] : 0;

    private void Allocate(double all)
    {
        int rank = block.Ranks.Rank;
        int size = block.Ranks.Size;
        block.Ranks.FailTogether(() => Bytes(species, grid, all, size));
        long first = (long)all * rank / size;
        long end = (long)all * (rank + 1) / size;
        range = (first, (int)(end - first), (long)all);
        sites = PerAxis();
        displacements = PerAxis();

        double[][] PerAxis() => [.. grid.Axes.Select(_ => new double[range.Owned])];
    }

    private long Step(ScalarRoutine choose, Index3[] offsets)
    {
        choose.Refresh();
        long drawIndex = (long)block.Scalars[Hop.DrawIndex].Value;
        long lost = 0;
        Index3 size = grid.Whole.Size;
        double[] slots = new double[dimensions + 1];
        for (int walker = 0; walker < range.Owned; walker++)
        {
            if (sites[0][walker] == Absorbed)
            {
                continue;
            }

            for (int axis = 0; axis < dimensions; axis++)
            {
                slots[axis] = sites[axis][walker];
            }

            slots[dimensions] = Philox.Uniform(key, range.First + walker, drawIndex, purpose: 0);
            double move = choose.Run(slots)[0];
            if (move == Absorbed)
            {
                sites[0][walker] = Absorbed;
                lost++;
                continue;
            }

            for (int axis = 0; axis < dimensions; axis++)
            {
                long offset = offsets[(int)move][axis];
                double next = slots[axis] + offset;

                // Only periodic ends are ever crossed.
                if (next < 0)
                {
                    next = size[axis] - 1;
                }
                else if (next >= size[axis])
                {
                    next = 0;
                }

                sites[axis][walker] = next;
                displacements[axis][walker] += offset;
            }
        }

        return lost;
    }
}
