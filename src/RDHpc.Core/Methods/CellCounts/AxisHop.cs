using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Drift and diffusion along one axis, with the jump probabilities of Vigelius and Meyer (2012).</summary>
/// <param name="MatchesVariance">Adds (vτ/h)²/2 each way, without which drift takes v²τ/2 from the diffusion.</param>
/// <param name="WallDistance">From the outermost cell centre to a wall with a value, in cells.</param>
internal sealed record AxisHop(CountFormulas Lattice, bool MatchesVariance, double WallDistance = 0.5)
{
    /// <summary>One hop for each species and axis along which anything happens.</summary>
    public IEnumerable<Hop> All =>
        Lattice
            .Model.Species.SelectMany(_ => Lattice.Grid.Axes, Along)
            .Where(hop => hop.DoesAnything || !LatticeBoundary.IsPinned(Lattice, hop.Species).IsZero);

    /// <summary>
    /// The mean time to the first passage of one cell: (coth ε − 1/ε)/drift, where ε = drift/spread is half the cell's
    /// Péclet number.
    /// </summary>
    /// <param name="spread">2D/h².</param>
    /// <param name="drift">|v|/h.</param>
    private static Expr MeanExitTime(Expr spread, Expr drift)
    {
        Expr epsilon = If(drift > 0, drift / spread, 0);
        return If(
            epsilon < 0.03,
            Polynomial(Square(epsilon), [1.0 / 3, -1.0 / 45, 2.0 / 945]) / spread,
            (1 / Expr.Apply(Op.Tanh, Min(epsilon, 40)) - 1 / epsilon) / drift
        );
    }

    private Hop Along(Species species, int axis)
    {
        LatticeBoundary[] walls = LatticeBoundary.Around(Lattice, species, [axis]);
        double h = Lattice.Grid.Spacing(axis);
        Expr speed = Lattice.Translate(species.Velocity[axis], 3) / h;
        Expr centreDiffusion = Lattice.Translate(species.Diffusion[axis], 3);
        Expr shift = speed * Hop.StepLength;
        Expr[] diffusion = [.. walls.Select(Towards)];
        Expr[] plain = Probabilities(diffusion);
        Expr[] probabilities = Guard(plain);
        (Expr Out, Expr In)[] exchanges = [Exchange(0), Exchange(1)];
        Dictionary<Index3, Expr> within = [];
        for (int side = 0; side < walls.Length; side++)
        {
            // At a node on the opposite wall, the move outwards is reflected into this one.
            Expr reflected = If(walls[1 - side].IsMirror, 2, 1);
            within[walls[side].Crossing] = If(walls[side].IsHere, 0, reflected * probabilities[side]);
        }

        return Hop.Of(
            $"{species.Name}_{new Coordinate(axis)}",
            walls,
            within,
            exchanges,
            Sum(within.Values) + Sum(exchanges.Select(exchange => exchange.Out))
        ) with
        {
            OptimalStep = MeanExitTime(Sum(diffusion) / (h * h), Abs(speed + (diffusion[1] - diffusion[0]) / (h * h))),
            IsGuarded = speed.IsZero ? 0 : Min(plain[0], plain[1]) < -Hop.Rounding,
        };

        // Fick's law takes the mean at the face, which is the same as adding ∇D to Itô's drift.
        Expr Towards(LatticeBoundary wall)
        {
            if (species.Form == DiffusionForm.Ito || !species.Diffusion[axis].DependsOn(Dependence.Space))
            {
                return centreDiffusion;
            }

            Expr onFace = (centreDiffusion + centreDiffusion.Shift(axis, wall.Side.Outward)) / 2;
            return If(wall.IsOpen, wall.Diffusion, If(wall.IsHere, centreDiffusion, onFace));
        }

        Expr[] Probabilities(Expr[] towards) =>
            [
                .. walls.Zip(towards, (wall, coefficient) =>
                    coefficient * (Hop.StepLength / (Expr)(h * h))
                    + wall.Side.Outward * shift / 2
                    + (MatchesVariance ? Square(shift) / 2 : 0)
                ),
            ];

        // What would be negative upstream goes downstream, which keeps the drift.
        Expr[] Guard(Expr[] pair) =>
            speed.IsZero ? pair : [Max(pair[0], 0) - Min(pair[1], 0), Max(pair[1], 0) - Min(pair[0], 0)];

        // The diffusive part grows as the wall comes closer, and the drift's does not.
        (Expr, Expr) Exchange(int side)
        {
            Expr[] leaving = Guard(Probabilities([diffusion[side], diffusion[side]]));
            Expr[] entering = Guard(Probabilities([walls[side].Diffusion, walls[side].Diffusion]));
            return (Crossing(leaving, side), Crossing(entering, 1 - side));

            Expr Crossing(Expr[] pair, int direction) =>
                If(walls[side].IsOpen, pair[direction] + (1 / WallDistance - 1) * Min(pair[0], pair[1]), 0);
        }
    }
}
