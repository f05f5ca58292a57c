using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>The level-set function: 0 on a membrane, and negative inside it. Each thread needs its own.</summary>
internal abstract class LevelSet
{
    // Up to this many, a formula of all balls is faster than looking for the near ones.
    private const int FewBalls = 4;

    /// <summary>As an expression of place, if it is short enough for a kernel.</summary>
    public virtual Expr? Formula => null;

    public static LevelSet Of(Surface surface, SimulationBox simulationBox)
    {
        if (surface.Implicit is { } expression)
        {
            return new FormulaLevelSet(expression);
        }

        Ball[] balls = MetaballOctree.WithImages(surface.Balls, simulationBox);
        Ball[] rim = MetaballOctree.WithImages(surface.Rim, simulationBox);
        bool hasImages = balls.Length > surface.Balls.Count;
        if (balls.Length <= FewBalls && !hasImages)
        {
            return new FormulaLevelSet(surface.Threshold - Formulas.Sum(balls.Select(Term)));
        }

        return new MetaballOctree(
            balls,
            surface.Threshold,
            simulationBox,
            rim.Length > 0 ? new(rim, 0, simulationBox) : null
        );

        static Expr Term(Ball ball)
        {
            Expr squared = Formulas.Sum(
                new[] { ball.X, ball.Y, ball.Z }.Select(
                    (centre, axis) => Formulas.Square((Expr)new Coordinate(axis) - centre)
                )
            );
            return Formulas.Square(Formulas.Max(1 - squared * (1 / (ball.Radius * ball.Radius)), 0));
        }
    }

    public abstract double At(in Point point, out Point gradient);

    public abstract double At(in Point point);

    /// <summary>False only if it is nowhere 0 in a box.</summary>
    public abstract bool MayVanish(in Point low, in Point high);

    private sealed class FormulaLevelSet(Expr formula) : LevelSet
    {
        private readonly PlaceFormula value = new(new Scalars(), formula);
        private readonly PlaceFormula slope = new(
            new Scalars(),
            formula,
            formula.Along(0),
            formula.Along(1),
            formula.Along(2)
        );

        public override Expr Formula => formula;

        public override double At(in Point point, out Point gradient)
        {
            ReadOnlySpan<double> all = slope.At(point);
            gradient = new(all[1], all[2], all[3]);
            return all[0];
        }

        public override double At(in Point point) => value.At(point)[0];

        public override bool MayVanish(in Point low, in Point high)
        {
            (double minimum, double maximum) = value.Range(low, high);
            return !(minimum > 0 || maximum < 0);
        }
    }
}
