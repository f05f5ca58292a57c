using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

/// <summary>The keys of [walls]. A side's own keys beat those for all walls.</summary>
internal static class SoftWallKeys
{
    public static Key<Expr> Charge { get; } =
        new(
            "walls.charge",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime),
            "The wall has this charge per area, which may vary with place."
        )
        {
            Default = 0,
        };

    public static Key<Expr> Friction { get; } =
        new(
            "walls.friction",
            KeyRole.Common,
            KeyTypes.NonNegativeExpression(Uses.PlaceAndTime, "Friction is at least 0."),
            "This is the friction of the layer beside the wall."
        )
        {
            Default = 0,
        };

    public static Key<IReadOnlyList<Expr>> Velocity { get; } =
        new(
            "walls.velocity",
            KeyRole.Common,
            KeyTypes.Vector(Uses.PlaceAndTime),
            "The friction drags the fluid towards this velocity."
        );

    public static IReadOnlyList<Key> OfOneWall { get; } = [Charge, Friction, Velocity];

    /// <summary>By <see cref="Side.Index"/>.</summary>
    public static IReadOnlyList<Key<Section>> Sides { get; } = [.. Side.All(3).Select(SideKey)];

    /// <summary>Reads as one wall for each side that is not periodic.</summary>
    public static Key<IReadOnlyList<SoftWall>> Walls { get; } =
        new(
            "walls",
            KeyRole.Equation,
            CompoundKeyTypes.Table([.. OfOneWall, .. Sides], Read),
            "This table describes the walls of a [fluid](electrolytes.md)."
        );

    private static Key<Section> SideKey(Side side) =>
        new(
            $"walls.{side}",
            KeyRole.Common,
            CompoundKeyTypes.Table(OfOneWall, own => own),
            $"This table holds the keys in which the wall {side} differs."
        );

    private static IReadOnlyList<SoftWall> Read(Section table)
    {
        Domain domain = table.Domain;
        Side[] sides = [.. Side.All(domain.Dimensions).Where(side => !domain.Axes[side.Axis].Periodic)];
        if (sides.Length == 0 && table.GivenKeys.Any())
        {
            throw new InputException(
                table.KeyLocation,
                "The box has no walls. Remove [walls], or leave one axis out of those that are periodic."
            );
        }

        table.AllowOnly([.. OfOneWall, .. sides.Select(side => Sides[side.Index])]);
        return [.. sides.Select(side => ReadWall(table, side))];
    }

    private static SoftWall ReadWall(Section shared, Side side)
    {
        Section own = shared.Get(Sides[side.Index]);
        DomainAxis axis = shared.Domain.Axes[side.Axis];
        double place = side.IsMax ? axis.Max : axis.Min;
        Expr charge = OnWall(Value(Charge));
        if (charge.DependsOn(Dependence.Time))
        {
            throw Holder(Charge)
                .Require(Charge)
                .Error("A wall's charge cannot depend on t. Vary electrostatics.field instead.");
        }

        return new SoftWall(
            side,
            charge,
            OnWall(Value(Friction)),
            [.. Value(Velocity).Select(OnWall)],
            own.GivenKeys.Any() ? own : shared
        );

        Section Holder(Key key) => own.Has(key) ? own : shared;

        T Value<T>(Key<T> key) => Holder(key).Get(key);

        Expr OnWall(Expr value) =>
            value.Substitute(symbol => symbol == new Coordinate(side.Axis) ? place : (Expr?)null);
    }
}
