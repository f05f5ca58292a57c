using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads [walls], [electrostatics] and [profiles.NAME], and what makes a species a fluid.</summary>
internal static class ElectrolyteReader
{
    private const int MostBins = 1 << 20;

    private static readonly string[] WallKeys = ["charge", "friction", "velocity"];

    public static bool HasFluid(Setting root) =>
        root.Section("species").Entries.Any(table => table["friction"] is not null);

    public static Fluid? Fluid(ModelScope scope, Setting species) =>
        species["friction"] is { } friction
            ? new(
                scope.NonNegative(friction, "Friction is at least 0.", Uses.Nothing),
                scope.Vector(species["initial_velocity"], Uses.PlaceAndTime)
            )
            : null;

    /// <summary>A side's own keys beat those for all walls.</summary>
    public static SoftWall[] Walls(ModelScope scope, Setting table, Domain domain)
    {
        Side[] sides = [.. Side.All(domain.Dimensions).Where(side => !domain.Axes[side.Axis].Periodic)];
        if (sides is [] && table.Entries is [_, ..])
        {
            throw new InputException(
                table.KeyLocation,
                "The box has no walls. Remove [walls], or leave one axis out of those that are periodic."
            );
        }

        table.Only([.. WallKeys, .. sides.Select(side => $"{side}")]);
        return [.. sides.Select(side => Wall(side, table.Section($"{side}").Only(WallKeys)))];

        SoftWall Wall(Side side, Setting own)
        {
            Setting? charge = own["charge"] ?? table["charge"];
            Setting? friction = own["friction"] ?? table["friction"];
            Expr density = charge is null ? 0 : OnWall(scope.Expression(charge, Uses.PlaceAndTime));
            if (density.DependsOn(Dependence.Time))
            {
                throw charge!.Error("A wall's charge cannot depend on t. Vary electrostatics.field instead.");
            }

            return new(
                side,
                density,
                friction is null
                    ? 0
                    : OnWall(scope.NonNegative(friction, "Friction is at least 0.", Uses.PlaceAndTime)),
                [.. scope.Vector(own["velocity"] ?? table["velocity"], Uses.PlaceAndTime).Select(OnWall)],
                own.Entries is [] ? table : own
            );

            Expr OnWall(Expr value) =>
                value.Substitute(symbol =>
                    symbol == new Coordinate(side.Axis)
                        ? side.IsMax
                            ? domain.Axes[side.Axis].Max
                            : domain.Axes[side.Axis].Min
                        : (Expr?)null
                );
        }
    }

    public static Electrostatics Electrostatics(ModelScope scope, Setting table)
    {
        double smearing = table.Only("bjerrum_length", "smearing", "order", "field", "slab_gap")["smearing"]
            is { } width
            ? scope.Positive(width)
            : 1;
        return new(
            table["bjerrum_length"] is not { } length ? 1
                : scope.Number(length) is >= 0 and var value ? value
                : throw length.WrongKind("0 or more"),
            smearing,
            table["order"] is { } order ? (int)scope.Whole(order, 1, 3) : 3,
            scope.Vector(table["field"], Uses.PlaceAndTime),
            table["slab_gap"] is not { } gap ? 5 * Math.Max(smearing, 1)
                : scope.Number(gap) is var given && given >= 3 * smearing ? given
                : throw gap.WrongKind("at least three times the smearing"),
            table
        );
    }

    public static Profile[] Profiles(ModelScope scope, Setting tables, Domain domain) =>
        [.. tables.Entries.Select(table => Profile(scope, table, domain))];

    private static Profile Profile(ModelScope scope, Setting table, Domain domain)
    {
        scope.RequireFreeName(table.Only("along", "bins", "from"), "profile");
        Setting along = table.Require("along", "along = \"z\"");
        string[] names = [.. Coordinate.Names.Take(domain.Dimensions)];
        int[] axes = [.. along.OneOrMany.Select(axis => Array.IndexOf(names, axis.Choice(names)))];
        long[] bins = table["bins"] is { } given
            ? [.. given.OneOrMany.Select(count => scope.Whole(count, 1, MostBins))]
            : [.. axes.Select(axis => domain.Axes[axis].Cells)];
        bins = bins is [var all] ? [.. axes.Select(_ => all)] : bins;
        if (axes is [] || !axes.SequenceEqual(axes.Distinct().Order()))
        {
            throw along.Error("Name each axis once, in the order x, y, z.");
        }

        if (bins.Length != axes.Length || bins.Aggregate(1.0, (product, count) => product * count) > MostBins)
        {
            throw (table["bins"] ?? table).Error(
                $"Give one number of bins for each axis of the profile, and at most {MostBins:N0} bins in all."
            );
        }

        return new(table.Key, axes, bins, table["from"] is { } from ? scope.Number(from) : 0, table);
    }
}
