using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// Moves all particles of a species at once. Each site first draws how many take each move, as a chain of binomials,
/// and then gathers from its neighbours.
/// </summary>
internal sealed class HopSweep
{
    private readonly GridBlock block;
    private readonly Sweep draw;
    private readonly Sweep gather;
    private readonly Kernel? countLosses;
    private readonly Totals losses = new(Combine.Sum, 1);

    public HopSweep(CountPlan plan, Hop hop, GridBlock block)
    {
        this.block = block;
        CountFormulas lattice = plan.Lattice;
        Grid grid = plan.Grid;
        Element count = CountFormulas.Counts[hop.Species.Index];
        Expr undecided = count;
        Expr probabilityLeft = 1;
        Expr gone = 0;
        Expr arrived = 0;
        Expr lost = 0;
        List<Expr> movers = [];
        foreach ((int number, (Index3 offset, Expr probability, Expr leaves)) in hop.Moves.Index())
        {
            Expr conditional = Min(probability / Max(probabilityLeft, double.Epsilon), 1);
            movers.Add(
                lattice.IsContinuous
                    ? probability * count
                    : Philox.Binomial(undecided, conditional, grid.Ordinal, Hop.DrawIndex, number, hop.IsUniform)
            );
            undecided -= movers[^1];
            probabilityLeft -= probability;

            // Ghosts past a wall are never written, so nothing arrives from there.
            gone += Outgoing[number];
            arrived += Outgoing[number].Shift(-offset);
            lost += If(leaves, Outgoing[number], 0);
        }

        // A wall may look at its neighbours, so what it gives is worked out before any count changes.
        Expr isPinned = LatticeBoundary.IsPinned(lattice, hop.Species);
        Expr supply = If(isPinned, LatticeBoundary.Pinned(lattice, hop.Species), hop.Inflow);
        Expr supplied = supply.IsZero ? 0 : (Expr)Outgoing[movers.Count];
        if (!supply.IsZero)
        {
            Expr drawn = lattice.IsContinuous
                ? supply
                : Philox.Poisson(supply, grid.Ordinal, Hop.DrawIndex, movers.Count);
            movers.Add(drawn);
        }

        Expr next = If(lattice.IsInside, If(isPinned, 0, count - gone + arrived) + supplied, 0);
        draw = new Sweep(block, new Formula { Assignments = Formula.Assign(Outgoing, movers) });
        gather = new Sweep(
            block,
            new Formula
            {
                Assignments =
                [
                    new(
                        count,
                        lattice.IsContinuous ? next : If(next <= CountLimits.Largest, next, double.PositiveInfinity)
                    ),
                ],
                CheckedForNan = CountFormulas.Counts,
            }
        );
        countLosses = plan.Absorbed.Contains(hop.Species)
            ? new Kernel(
                block.Workspace,
                grid.Pieces(new Formula { Terms = [lost] }).Where(piece => !piece.Formula.Terms[0].IsZero),
                block.Owned
            )
            : null;
    }

    /// <summary>One component for each move, and one for what the walls supply.</summary>
    public static Port Outgoing { get; } = new("outgoing");

    /// <summary>Collective. Gives the number lost to walls, if first passages are recorded.</summary>
    public double Run()
    {
        draw.Run();
        gather.Run();
        if (countLosses is null)
        {
            return 0;
        }

        losses.Clear();
        countLosses.Run(block.Owned, countLosses.Uniforms, losses);
        losses.AllReduce(block.Ranks);
        return losses[0];
    }
}
