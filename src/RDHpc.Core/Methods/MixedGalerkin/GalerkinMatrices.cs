using MathNet.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>The products of both stages' matrices with a vector that has one value per node, as formulas.</summary>
internal sealed class GalerkinMatrices(Grid grid)
{
    private static readonly Side Lower = new(0, false);
    private static readonly Side Upper = new(0, true);

    private Expr OnWall => grid.IsWallNode(0);

    /// <summary>
    /// The integral with the kernel |x − y|^(−α)/Γ(1 − α), between functions that are constant around each node: a
    /// Toeplitz core, and borders for the two half cells.
    /// </summary>
    public Expr Integral(Expr exponent, Expr v)
    {
        Expr power = 2 - exponent;
        Expr core = new LineWeights(FractionalWeights.ProductRule, power, 0, 1, 1).Of(If(OnWall, 0, v));
        Expr inside = core + Column(Lower) * At(grid[0].Min) + Column(Upper) * At(grid[0].Max);
        return Power(grid.Spacing(0), power)
            / Expr.Apply(Op.Gamma, power + 1)
            * If(grid.IsAt(Lower), Row(Lower), If(grid.IsAt(Upper), Row(Upper), inside));

        Expr Column(Side side) => new LineWeights(Border, power, side).Of(grid.IsAt(side));

        Expr Row(Side side) => new Reduction(ReductionKind.Sum, Column(side) * v);

        Expr At(double end) => new Reduction(ReductionKind.At, v, end);
    }

    /// <summary>Such a function against the hat of each inner node.</summary>
    public Expr AgainstHats(Expr v) => If(OnWall, 0, grid.Spacing(0) / 8 * (v.Shift(0, -1) + v.Shift(0, 1) + 6 * v));

    /// <summary>
    /// −(left·D_L^β + right·D_R^β) between hats. Its entries are fourth differences of m^(3 − β); two of the four are
    /// taken of the vector, which keeps the transforms' rounding small.
    /// </summary>
    public Expr Derivative(Expr order, Expr left, Expr right, Expr u)
    {
        Expr differenced = Sum(Side.Of(0).Select(side => If(grid.IsAt(side), 0, u.Shift(0, side.Outward) - u)));
        return If(
            OnWall,
            0,
            -Power(grid.Spacing(0), 1 - order)
                / Expr.Apply(Op.Gamma, 4 - order)
                * new LineWeights(FractionalWeights.ProductRule, 3 - order, 0, left, right).Of(differenced)
        );
    }

    /// <summary>The inverse of the circulant that is nearest to <see cref="Derivative"/>.</summary>
    public Expr Preconditioner(Expr order, Expr left, Expr right, Expr u) =>
        If(OnWall, 0, new InverseCirculant(order, left, right).Of(u));

    private static double[] Border(double power, int count) =>
        [
            2 * Math.Pow(0.5, power),
            .. new PowerDifference(power, (0.5, 1), (-0.5, -1), (0, -1), (-1, 1)).Range(1, count - 2),
            new PowerDifference(power, (0, 1), (-0.5, -2), (-1, 1))[count - 1],
        ];

    /// <summary>
    /// The circulant of Chan (1988). Its inverse is a Toeplitz matrix too, so it needs no transform of its own length.
    /// </summary>
    private sealed record InverseCirculant(Expr Order, Expr Left, Expr Right) : Toeplitz
    {
        protected override IReadOnlyList<Expr> Parameters => [Order, Left, Right];

        protected override Weights Sample(Grid grid, Scalars values)
        {
            double order = values.Evaluate(Order);
            double left = values.Evaluate(Left);
            double right = values.Evaluate(Right);
            int n = checked((int)grid.Cells - 1);
            double[] fourth = PowerDifference.Fourth(3 - order).Range(-1, n + 2);
            double scale = -Math.Pow(grid.Spacing(0), 1 - order) / SpecialFunctions.Gamma(4 - order);
            double[] inverse = PowerSeries.InverseOfCirculant([
                .. Enumerable.Range(0, n).Select(k => ((n - k) * Entry(k) + k * Entry(k - n)) / n),
            ]);
            return new Weights(Box.Around(default).With(0, 1 - n, n), offset => inverse[(offset.X + n) % n]);

            double Entry(int m) => scale * ((m < -1 ? 0 : left * fourth[m + 1]) + (m > 1 ? 0 : right * fourth[1 - m]));
        }
    }
}
