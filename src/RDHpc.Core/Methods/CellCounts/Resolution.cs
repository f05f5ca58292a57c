using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// Judges at the start of a run whether cells and steps suit the reactions. All methods are collective.
/// </summary>
internal sealed class Resolution(CountPlan plan, GridBlock block, Remarks remarks)
{
    private const double NotableLoss = 0.1;

    // Half of Watson's integral: the mean time that a walk on the cubic lattice spends at its start, in h²/D.
    private const double ReturnTime = 0.2527;

    private Model Model => plan.Model;

    /// <param name="step">The shortest that any species moves with.</param>
    public void Review(double step)
    {
        Expr rowSum = Largest(
            Model.Species.Select(species =>
                Sum(Model.Species.Select(other => Abs(Model.LocalRate(species).Partial(other.Symbol))))
            )
        );
        if (step < Alarm.Never && Highest(If(IsFinite(rowSum), rowSum, 0)) is var fastest && step * fastest > 1)
        {
            remarks.Warn(
                "splitting",
                $"Particles move every {Wording.Number(step, 3)}, but react within {Wording.Number(1 / fastest, 3)}, so taking the two in turn "
                    + "may be inaccurate. Check the result with a shorter time.step."
            );
        }

        if (!plan.Lattice.IsContinuous)
        {
            Model.Reactions.Where(reaction => reaction.Law is null).ToList().ForEach(WarnOfLostPairs);
            WarnOfEmptyCells();
        }
    }

    private double Highest(Expr expression) =>
        block.Largest(If(plan.Lattice.IsInside, plan.Lattice.Translate(expression, 1), 0)).Value;

    /// <summary>
    /// A pair reacts only in one cell, and must diffuse there. That divides its rate k by 1 + k·G, where G is the
    /// lattice's Green function at the origin (Hellander, Hellander and Petzold 2012). In one dimension G vanishes with
    /// h.
    /// </summary>
    private void WarnOfLostPairs(Reaction reaction)
    {
        Grid grid = plan.Grid;
        double h = Math.Pow(grid.CellVolume, 1.0 / grid.Dimensions);
        double extent = Math.Sqrt(Model.Domain.Axes.Aggregate(1.0, (cells, axis) => cells * axis.Cells));
        double green = grid.Dimensions == 3 ? ReturnTime / h : (Math.Log(extent) / (2 * Math.PI)) + 0.195;
        foreach (
            (Expr rate, var side) in new[]
            {
                (reaction.Rate, reaction.Reactants),
                (reaction.ReverseRate, reaction.Products),
            }
        )
        {
            Species[] pair =
            [
                .. side.SelectMany(one => Enumerable.Repeat(Model.Species[one.Species.Species], one.Count)),
            ];
            Expr diffusion = Sum(pair.SelectMany(species => species.Diffusion)) / grid.Dimensions;
            if (
                grid.Dimensions > 1
                && pair.Length == 2
                && Highest(If(diffusion > 0, rate * (side.Count == 1 ? 2 : 1) / diffusion, 0))
                    * green
                    / Model.Solver.SystemSize
                    is > NotableLoss
                        and var delay
            )
            {
                remarks.Warn(
                    $"pairs {reaction.Name}",
                    $"{reaction.Settings["equation"]!.Location}: The cells are so small that up to {100 * delay / (1 + delay):F0} % of this bimolecular "
                        + "reaction is lost: its partners seldom share a cell. Use fewer cells, or raise solver.system_size."
                );
            }
        }
    }

    private void WarnOfEmptyCells()
    {
        double perUnit = Model.Solver.SystemSize * plan.Grid.CellVolume;
        IEnumerable<Expr> laws = Model
            .Species.Select(species => species.Source)
            .Concat(
                Model
                    .Reactions.Where(one => one.Law is not null || one.Reactants.Sum(reactant => reactant.Count) > 2)
                    .Select(one => one.Flux)
            );
        bool needsCrowds = laws.Any(law =>
            Model.Species.Any(species => law.Partial(species.Symbol).DependsOn(Dependence.State))
        );
        double most = Model.Species.Max(species => species.Count is null ? Highest(species.Initial) * perUnit : 0);
        if (most is > 0 and < 1 && (needsCrowds || Model.Solver.Source["system_size"] is null))
        {
            remarks.Warn(
                "empty cells",
                $"No cell starts with more than {Wording.Number(most, 3)} particles on average"
                    + (needsCrowds ? ", so nonlinear terms will be far from their rate equations" : "")
                    + ". Set solver.system_size, the number of particles in one unit of amount."
            );
        }
    }
}
