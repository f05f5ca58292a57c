using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Puts the first particles of one species in their cells.</summary>
internal sealed class Seeding
{
    private static readonly RuntimeScalar Scale = new("seeding scale");

    private readonly CountFormulas lattice;
    private readonly Species species;
    private readonly GridBlock block;
    private readonly Expr expected;
    private readonly Measurements survey;
    private readonly Sweep fill;
    private readonly (Sweep Draw, Measurements Count, Sweep Keep)? batch;

    public Seeding(CountFormulas lattice, Species species, GridBlock block)
    {
        this.lattice = lattice;
        this.species = species;
        this.block = block;
        Element count = CountFormulas.Counts[species.Index];
        Element drawn = HopSweep.Outgoing[0];
        Expr isPinned = LatticeWall.IsPinned(lattice, species);
        expected = If(isPinned, 0, lattice.Expected(species));
        survey = new Measurements(
            block,
            [new Reduction(ReductionKind.Sum, expected), new Reduction(ReductionKind.Max, IsWrong)]
        );
        bool scatters = species.Count is not null && species.Position is null && !lattice.IsContinuous;
        Expr mean = If(
            isPinned & lattice.IsInside,
            LatticeWall.Pinned(lattice, species),
            scatters ? 0 : expected * Scale
        );
        Expr chance = Philox.Uniforms(block.Grid.Ordinal, Hop.Tick, purpose: 0).First;
        fill = Assign(count, lattice.IsContinuous ? mean : Round(mean, chance));
        batch = scatters
            ? (
                Assign(drawn, Philox.Poisson(expected * Scale, block.Grid.Ordinal, Hop.Tick, number: 0)),
                new Measurements(block, [new Reduction(ReductionKind.Sum, drawn)]),
                Assign(count, (Expr)count + drawn)
            )
            : null;

        Sweep Assign(Element target, Expr value) =>
            new(block, new Formula { Assignments = [new(target, value)], OptimiseForSize = true });
    }

    /// <summary>Mean counts may be of either sign.</summary>
    private Expr IsWrong =>
        !(lattice.IsContinuous ? IsFinite(expected) : expected >= 0 & expected <= Channel.MostParticles);

    /// <summary>Collective.</summary>
    public void Run()
    {
        ReadOnlySpan<double> found = survey.Take();
        double total = found[0];
        if (found[1] > 0)
        {
            var point = block.Largest(IsWrong).Point;
            throw new InputException(
                species.LocationOf("initial"),
                Channel.Objection(
                    species,
                    block.ValueAt(expected, point),
                    $"at the start{FiniteChecks.Place(block, point)}"
                )
            );
        }

        CountFormulas.RequireRoomFor(species, total);
        Draw(fill, species.Count is { } wanted ? (wanted == 0 ? 0 : wanted / total) : 1);

        // Given their sum, Poisson counts are multinomial. So batches are kept for as long as they do not overshoot.
        double missing = species.Count ?? 0;
        while (missing > 0 && batch is var (draw, count, keep))
        {
            Draw(draw, Math.Max(missing - 2 * Math.Sqrt(missing), missing / 2) / total);
            if (count.Take()[0] is var drawn && drawn <= missing)
            {
                keep.Run();
                missing -= drawn;
            }
        }
    }

    /// <summary>Up or down at random, so that the mean is kept. What is whole but for rounding stays so.</summary>
    private static Expr Round(Expr mean, Expr chance)
    {
        Expr nearest = Floor(mean) + (mean - Floor(mean) >= 0.5);
        return If(Abs(mean - nearest) <= 1e-13 * nearest, nearest, Floor(mean) + (chance < mean - Floor(mean)));
    }

    private void Draw(Sweep sweep, double scale)
    {
        block.Scalars[Scale].Value = scale;
        block.Scalars[Hop.Tick].Value++;
        sweep.Run();
    }
}
