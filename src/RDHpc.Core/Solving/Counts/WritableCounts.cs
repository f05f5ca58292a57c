using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Solving.Counts;

/// <summary>
/// The concentrations on a lattice as arrays that can be written. What is written is held back until all of it has been
/// checked, so that a refusal leaves the counts as they were.
/// </summary>
internal sealed class WritableCounts
{
    private readonly CountFormulas lattice;
    private readonly GridBlock block;
    private readonly Port scratch;

    // By species: the concentrations of this rank's whole block, if any of them were written.
    private readonly Dictionary<int, double[]> written = [];
    private Sweep? findSizes;

    /// <param name="scratch">Its first component is overwritten.</param>
    public WritableCounts(CountFormulas lattice, GridBlock block, Port scratch)
    {
        this.lattice = lattice;
        this.block = block;
        this.scratch = scratch;
        Fields =
        [
            .. lattice
                .Fields(block, scratch)
                .Select((array, species) => array with { Write = (piece, values) => Stage(species, piece, values) }),
        ];
    }

    public GlobalArray[] Fields { get; }

    public void Discard() => written.Clear();

    /// <summary>Collective. Turns what was written into counts, or throws on all ranks and changes nothing.</summary>
    public void Commit()
    {
        KeyValuePair<int, double[]>[] fields = [.. written.OrderBy(entry => entry.Key)];
        written.Clear();
        double[] sizes = SiteSizes();
        RequireCounts(fields, sizes);
        foreach ((int species, double[] values) in fields)
        {
            for (int site = 0; site < values.Length; site++)
            {
                double count = values[site] * sizes[site];
                values[site] = lattice.IsContinuous ? count : Math.Abs(Math.Round(count));
            }

            block.Workspace[CountFormulas.Counts].Field.Write(species, block.Owned, values);
        }
    }

    private void Stage(int species, Box piece, Span<double> values)
    {
        if (!written.TryGetValue(species, out double[]? all))
        {
            all = new double[block.Owned.Count];
            Fields[species].Read(block.Owned, all);
            written[species] = all;
        }

        for (int i = 0; i < piece.Count; i++)
        {
            all[block.Owned.Ordinal(piece.Point(i))] = values[i];
        }
    }

    /// <summary>The particles that each site holds at unit concentration, which is 0 in an obstacle.</summary>
    private double[] SiteSizes()
    {
        Expr size = Formulas.If(lattice.IsInside, lattice.Size, 0);
        findSizes ??= new Sweep(block, new Formula { Assignments = [new(scratch[0], size)], OptimiseForSize = true });
        findSizes.Run();
        double[] sizes = new double[block.Owned.Count];
        block.Workspace[scratch].Field.Read(0, block.Owned, sizes);
        return sizes;
    }

    /// <summary>
    /// Collective. All ranks refuse the same value: the first wrong one, by species and then by site.
    /// </summary>
    private void RequireCounts(KeyValuePair<int, double[]>[] fields, double[] sizes)
    {
        Box whole = block.Grid.Whole;
        long ownFirst = long.MaxValue;
        double ownCount = 0;
        bool isOwnInside = false;
        foreach ((int index, double[] values) in fields)
        {
            for (int site = 0; site < values.Length && ownFirst == long.MaxValue; site++)
            {
                if (!IsAllowed(values[site], sizes[site]))
                {
                    ownFirst = index * whole.Count + whole.Ordinal(block.Owned.Point(site));
                    ownCount = values[site] * sizes[site];
                    isOwnInside = sizes[site] > 0;
                }
            }
        }

        long first = block.Ranks.Min(ownFirst);
        if (first == long.MaxValue)
        {
            return;
        }

        // Only the owner of the site adds to these sums.
        bool isOwner = ownFirst == first;
        double count = BitConverter.Int64BitsToDouble(
            block.Ranks.Sum(isOwner ? BitConverter.DoubleToInt64Bits(ownCount) : 0)
        );
        bool isInside = block.Ranks.Sum(isOwner && isOwnInside ? 1 : 0) > 0;
        Species species = lattice.Model.Species[(int)(first / whole.Count)];
        string where = block.Grid.Describe(whole.Point(first % whole.Count));
        if (!isInside)
        {
            throw new NotSupportedException($"{species.Name} must be 0{where}, which is outside domain.inside");
        }

        if (lattice.IsContinuous)
        {
            throw new NotSupportedException(
                $"{species.Name} would be {Wording.Number(count)}{where}, but it must be finite"
            );
        }

        throw CountLimits.NotWhole(species, count, where);
    }

    private bool IsAllowed(double concentration, double size)
    {
        if (size == 0)
        {
            return concentration == 0;
        }

        return lattice.IsContinuous ? double.IsFinite(concentration * size) : CountLimits.IsWhole(concentration * size);
    }
}
