using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Puts the first particles of one species in their cells.</summary>
internal sealed class InitialCounts
{
    private static readonly RuntimeScalar Scale = new("seeding scale");

    private readonly CountFormulas lattice;
    private readonly Species species;
    private readonly GridBlock block;
    private readonly Expr expected;
    private readonly ReductionEvaluator totals;
    private readonly Sweep fill;
    private readonly PoissonBatch? batch;

    public InitialCounts(CountFormulas lattice, Species species, GridBlock block)
    {
        this.lattice = lattice;
        this.species = species;
        this.block = block;
        Element count = CountFormulas.Counts[species.Index];
        Element drawn = HopSweep.Outgoing[0];
        Expr isPinned = LatticeBoundary.IsPinned(lattice, species);
        expected = If(isPinned, 0, lattice.Expected(species));
        totals = new ReductionEvaluator(
            block,
            [new Reduction(ReductionKind.Sum, expected), new Reduction(ReductionKind.Max, IsInvalid)]
        );
        bool scatters = species.Count is not null && species.Position is null && !lattice.IsContinuous;
        Expr mean = If(
            isPinned & lattice.IsInside,
            LatticeBoundary.Pinned(lattice, species),
            scatters ? 0 : expected * Scale
        );
        Expr probability = Philox.Uniforms(block.Grid.Ordinal, Hop.DrawIndex, purpose: 0).First;
        fill = Assign(count, lattice.IsContinuous ? mean : Round(mean, probability));
        if (scatters)
        {
            Expr poisson = Philox.Poisson(expected * Scale, block.Grid.Ordinal, Hop.DrawIndex, number: 0);
            batch = new PoissonBatch(
                Assign(drawn, poisson),
                new ReductionEvaluator(block, [new Reduction(ReductionKind.Sum, drawn)]),
                Assign(count, (Expr)count + drawn)
            );
        }

        Sweep Assign(Element target, Expr value) =>
            new(block, new Formula { Assignments = [new(target, value)], OptimiseForSize = true });
    }

    /// <summary>Mean counts may be of either sign.</summary>
    private Expr IsInvalid =>
        !(lattice.IsContinuous ? IsFinite(expected) : expected >= 0 & expected <= CountLimits.Largest);

    /// <summary>Collective.</summary>
    public void Run()
    {
        ReadOnlySpan<double> found = totals.Take();
        double total = found[0];
        if (found[1] > 0)
        {
            var point = block.Largest(IsInvalid).Point;
            throw new InputException(
                species.LocationOf(SpeciesKeys.Initial),
                CountLimits.Describe(
                    species,
                    block.ValueAt(expected, point),
                    $"at the start{FiniteChecks.Place(block, point)}"
                )
            );
        }

        CountFormulas.RequireRoomFor(species, total);
        double scale = species.Count switch
        {
            null => 1,
            0 => 0,
            long wanted => wanted / total,
        };
        Draw(fill, scale);

        // Given their sum, Poisson counts are multinomial. So batches are kept for as long as they do not overshoot.
        double missing = species.Count ?? 0;
        while (missing > 0 && batch is not null)
        {
            Draw(batch.Draw, Math.Max(missing - 2 * Math.Sqrt(missing), missing / 2) / total);
            double drawn = batch.Count.Take()[0];
            if (drawn <= missing)
            {
                batch.Keep.Run();
                missing -= drawn;
            }
        }
    }

    /// <summary>Up or down at random, so that the mean is kept. What is whole but for rounding stays so.</summary>
    private static Expr Round(Expr mean, Expr probability)
    {
        Expr nearest = Floor(mean) + (mean - Floor(mean) >= 0.5);
        return If(Abs(mean - nearest) <= 1e-13 * nearest, nearest, Floor(mean) + (probability < mean - Floor(mean)));
    }

    private void Draw(Sweep sweep, double scale)
    {
        block.Scalars[Scale].Value = scale;
        block.Scalars[Hop.DrawIndex].Value++;
        sweep.Run();
    }

    /// <summary>
    /// Draws a Poisson number of particles in each cell, counts them all, and adds them to the cells.
    /// </summary>
    private sealed record PoissonBatch(Sweep Draw, ReductionEvaluator Count, Sweep Keep);
}
