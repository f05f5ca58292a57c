using MathNet.Numerics;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Electrolytes;

/// <summary>What walls do to a particle, as expressions of its position.</summary>
internal static class SoftWalls
{
    /// <summary>The distance at which a wall's potential is kT, and particles end in effect.</summary>
    public const double Contact = 1;

    /// <summary>The distance at which its friction ends.</summary>
    public const double Layer = 2;

    public static Expr Distance(CondiffPlan plan, Side side) =>
        side.IsMax
            ? plan.Model.Domain.Axes[side.Axis].Max - (Expr)new Coordinate(side.Axis)
            : (Expr)new Coordinate(side.Axis) - plan.Model.Domain.Axes[side.Axis].Min;

    public static Expr IsClear(CondiffPlan plan) =>
        !Any(plan.Walls.Select(wall => Distance(plan, wall.Side) < Contact));

    /// <summary>
    /// The force of the Weeks-Chandler-Andersen potential U = 4kT·(d⁻¹² − d⁻⁶ + 1/4), which ends at its minimum.
    /// </summary>
    public static Expr Repulsion(CondiffPlan plan, int axis) =>
        Sum(
            from wall in plan.Walls
            where wall.Side.Axis == axis
            let inverse = 1 / Distance(plan, wall.Side)
            let sixth = Square(inverse * inverse * inverse)
            select If(
                sixth > 0.5,
                -wall.Side.Outward * 24 * plan.Model.Solver.Temperature * inverse * sixth * (2 * sixth - 1),
                0
            )
        );

    /// <summary>The friction of a wall, which falls linearly through its layer.</summary>
    public static Expr Friction(CondiffPlan plan, SoftWall wall) =>
        wall.Friction * Max(1 - Distance(plan, wall.Side) * (1 / Layer), 0);

    /// <summary>
    /// The slip length at the contact plane, from Stokes's equation in the part of the layer that the fluid reaches.
    /// </summary>
    public static double SlipLength(double friction, double density, double viscosity)
    {
        const double depth = Layer - Contact;
        double alpha = depth * depth * friction * (1 - Contact / Layer) * density / viscosity;
        double u = 2 * Math.Sqrt(alpha) / 3;
        double gammas = SpecialFunctions.Gamma(1.0 / 3) / SpecialFunctions.Gamma(2.0 / 3);
        return alpha == 0
            ? double.PositiveInfinity
            : depth * (gammas / Math.Cbrt(3 * alpha) * BesselI(-2.0 / 3, u) / BesselI(2.0 / 3, u) - 1);
    }

    private static double BesselI(double order, double x) =>
        Enumerable
            .Range(0, 20 + 2 * (int)x)
            .Sum(k =>
                Math.Exp(
                    (2 * k + order) * Math.Log(x / 2)
                        - x
                        - SpecialFunctions.FactorialLn(k)
                        - SpecialFunctions.GammaLn(k + order + 1)
                )
            );
}
