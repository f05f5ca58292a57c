using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving.MethodOfLines;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Polynomials;

/// <summary>Judges the degree and the step by the start of a run. All methods are collective.</summary>
/// <param name="fine">Holds the start in the finer space.</param>
internal sealed class PolynomialReview(
    PolynomialPlan plan,
    PolynomialSemidiscretization system,
    PolynomialSpace finer,
    GridBlock fine,
    Remarks remarks
)
{
    // FitzHugh-Nagumo waves live at 7 front widths to a node, and die at 14.
    private const double WidthsPerNode = 8;

    // A jump misses by less than this from degree 16 on.
    private const double LargestMiss = 0.3;

    private readonly StepChoice choice = new(plan.Stepping, system, remarks);

    private PolynomialSpace Space => plan.Space;

    private Model Model => Space.Model;

    public void WarnOfResolution()
    {
        foreach (Species species in Model.Species)
        {
            Expr start = finer.Translate(species.Initial);
            double miss = species.Initial.Symbols<RandomDraw>().Any()
                ? 0
                : Measure(
                    fine,
                    Sqrt(
                        (Expr)new Reduction(ReductionKind.Mean, Square(start - RateEquations.State[species.Index]))
                            / new Reduction(ReductionKind.Mean, Square(start))
                    )
                );
            if (miss is > LargestMiss and < double.PositiveInfinity)
            {
                remarks.Warn(
                    $"start {species.Name}",
                    $"{species.LocationOf(SpeciesKeys.Initial)}: This degree does not resolve the start of {species.Name}: its polynomial, with the walls, misses it by "
                        + $"{Wording.Number(100 * miss, 2)} %. Raise solver.degree, or use finite differences."
                );
            }

            foreach (int axis in Space.Grid.Axes)
            {
                WarnOfFronts(species, axis);
            }
        }
    }

    /// <summary>Checks the user's step, or chooses one. For an adaptive stepper it is the longest.</summary>
    public double Step() =>
        choice.Choose(species =>
            Space.Grid.Axes.Sum(axis =>
                choice.Largest(species.Diffusion[axis])
                * Space[species, axis].Operators(system.Block.Scalars).FastestDecay
            )
        );

    private static double Measure(GridBlock where, Expr value) => new ReductionEvaluator(where, [value]).Take()[0];

    private double ReactionRate(Species species) =>
        choice.Largest(Abs(Model.LocalRate(species).Partial(species.Symbol)));

    /// <summary>Only nonlinear reactions make fronts, which are about (D/rate)^(1/order) wide.</summary>
    private void WarnOfFronts(Species species, int axis)
    {
        double width = Math.Pow(
            choice.Largest(species.Diffusion[axis]) / ReactionRate(species),
            1 / system.Block.Scalars.Evaluate(species.OrderAlong(axis))
        );
        double spacing = Space.Nodes[axis].Places.Zip(Space.Nodes[axis].Places[1..], (from, to) => to - from).Max();
        if (width > 0 && spacing > WidthsPerNode * width && !Model.LocalRate(species).IsAffineInSpecies())
        {
            remarks.Warn(
                $"front {species.Name}",
                $"{species.LocationOf(Diffusion.Key)}: A front of {species.Name} is about {Wording.Number(width, 2)} wide, but the nodes along {new Coordinate(axis)} are up to "
                    + $"{Wording.Number(spacing, 2)} apart. An unresolved wave stalls or dies without a sign. Raise solver.degree to at least "
                    + $"{Math.Ceiling(Space.Nodes[axis].Degree * spacing / (WidthsPerNode * width)):F0}."
            );
        }
    }
}
