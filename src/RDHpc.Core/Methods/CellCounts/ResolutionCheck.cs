using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Kinetics;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// Judges at the start of a run whether cells and steps suit the reactions. All methods are collective.
/// </summary>
internal sealed class ResolutionCheck(CountPlan plan, GridBlock block, Remarks remarks)
{
    private const double NotableLoss = 0.1;

    // Half of Watson's integral: the mean time that a walk on the cubic lattice spends at its start, in h²/D.
    private const double ReturnTime = 0.2527;

    private Model Model => plan.Model;

    /// <param name="step">The shortest that any species moves with.</param>
    public void Review(double step)
    {
        // The largest row sum of the reactions' Jacobian bounds its eigenvalues (Gershgorin).
        Expr rowSum = Largest(
            Model.Species.Select(species =>
                Sum(Model.Species.Select(other => Abs(Model.LocalRate(species).Partial(other.Symbol))))
            )
        );
        double fastest = step < OperatorClock.Never ? Highest(If(IsFinite(rowSum), rowSum, 0)) : 0;
        if (step * fastest > 1)
        {
            remarks.Warn(
                "splitting",
                $"Particles move every {Wording.Number(step, 3)}, but react within {Wording.Number(1 / fastest, 3)}, so taking the two in turn "
                    + "may be inaccurate. Check the result with a shorter time.step."
            );
        }

        if (!plan.Lattice.IsContinuous)
        {
            foreach (OneWayReaction reaction in Model.ReactionNetwork.Reactions)
            {
                WarnOfLostPairs(reaction);
            }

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
    private void WarnOfLostPairs(OneWayReaction reaction)
    {
        Grid grid = plan.Grid;
        if (grid.Dimensions == 1 || reaction.Stoichiometry.Order != 2 || reaction.RateConstant is not { } rate)
        {
            return;
        }

        double h = Math.Pow(grid.CellVolume, 1.0 / grid.Dimensions);
        double extent = Math.Sqrt(Model.Domain.Axes.Aggregate(1.0, (cells, axis) => cells * axis.Cells));
        double green = grid.Dimensions == 3 ? ReturnTime / h : (Math.Log(extent) / (2 * Math.PI)) + 0.195;
        Species[] pair = [.. reaction.Stoichiometry.ReactantMolecules().Select(species => Model.Species[species])];
        Expr diffusion = Sum(pair.SelectMany(species => species.Diffusion)) / grid.Dimensions;
        Expr pairRate = rate * (pair[0].Index == pair[1].Index ? 2 : 1);
        double delay = Highest(If(diffusion > 0, pairRate / diffusion, 0)) * green / Model.Solver.SystemSize;
        if (delay > NotableLoss)
        {
            Reaction declaration = reaction.Declaration!;
            remarks.Warn(
                $"pairs {declaration.Name}",
                $"{declaration.EquationLocation}: The cells are so small that up to {100 * delay / (1 + delay):F0} % of this bimolecular "
                    + "reaction is lost: its partners seldom share a cell. Use fewer cells, or raise solver.system_size."
            );
        }
    }

    private void WarnOfEmptyCells()
    {
        double perUnit = Model.Solver.SystemSize * plan.Grid.CellVolume;
        IEnumerable<Expr> laws = Model
            .Species.Select(species => species.Source)
            .Concat(
                Model.Reactions.Where(one => one.Law is not null || one.Stoichiometry.Order > 2).Select(one => one.Flux)
            );
        bool isNonlinear = laws.Any(law =>
            Model.Species.Any(species => law.Partial(species.Symbol).DependsOn(Dependence.State))
        );
        double most = Model.Species.Max(species => species.Count is null ? Highest(species.Initial) * perUnit : 0);
        if (most is > 0 and < 1 && (isNonlinear || !Model.Has(SolverKeys.SystemSize)))
        {
            remarks.Warn(
                "empty cells",
                $"No cell starts with more than {Wording.Number(most, 3)} particles on average"
                    + (isNonlinear ? ", so nonlinear terms will be far from their rate equations" : "")
                    + ". Set solver.system_size, the number of particles in one unit of amount."
            );
        }
    }
}
