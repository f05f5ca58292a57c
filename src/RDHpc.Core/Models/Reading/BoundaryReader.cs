using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads <c>boundary</c> keys. A side's own entry beats its axis's, which beats the one for all.</summary>
internal static class BoundaryReader
{
    private static readonly string[] Kinds = ["value", "derivative", "flux"];

    public static Boundary[] Default(int dimensions, Location location) =>
        [.. Side.All(dimensions).Select(_ => new Boundary(BoundaryKind.Flux, 0, location))];

    /// <summary>
    /// The conditions by <see cref="Side.Index"/>; sides that the setting leaves out keep the inherited.
    /// </summary>
    public static Boundary[] Read(ModelScope scope, Setting? setting, Boundary[] inherited)
    {
        if (setting is null)
        {
            return inherited;
        }

        Side[] sides = [.. Side.All(scope.Dimensions)];
        if (setting.Value is not Table || (setting.Entries.Count > 0 && setting.Entries.All(IsKind)))
        {
            Boundary forAll = Condition(scope, setting);
            return [.. sides.Select(_ => forAll)];
        }

        setting.Only([.. sides.Select(side => $"{side}"), .. Coordinate.Names.Take(scope.Dimensions), "all", .. Kinds]);
        if (setting.Entries.FirstOrDefault(IsKind) is { } mixed)
        {
            throw new InputException(
                mixed.KeyLocation,
                $"{setting.Path} mixes a condition with names of sides. Write all = {{ {mixed.Key} = ... }}."
            );
        }

        Dictionary<Setting, Boundary> given = setting.Entries.ToDictionary(e => e, e => Condition(scope, e));
        return
        [
            .. sides.Select(side =>
                (setting[$"{side}"] ?? setting[Coordinate.Names[side.Axis]] ?? setting["all"]) is { } entry
                    ? given[entry]
                    : inherited[side.Index]
            ),
        ];
    }

    /// <summary>Whether an axis is periodic. It must be so on both sides for all species, or not at all.</summary>
    public static bool IsPeriodic(int axis, IReadOnlyList<Species> species)
    {
        var conditions = species
            .SelectMany(one =>
                Side.Of(axis)
                    .Select(side => new
                    {
                        one.Name,
                        side,
                        Boundary = one.Boundaries[side.Index],
                    })
            )
            .ToLookup(condition => condition.Boundary.Kind == BoundaryKind.Periodic);
        if (conditions[true].Any() && conditions[false].Any())
        {
            var (periodic, wall) = (conditions[true].First(), conditions[false].First());
            throw new InputException(
                periodic.Boundary.Location,
                $"{periodic.side} is periodic for {periodic.Name}, but {wall.side} is a wall for {wall.Name}. "
                    + "An axis is periodic on both sides and for all species, or not at all: write "
                    + $"boundary = {{ {Coordinate.Names[axis]} = \"periodic\" }} in [domain], and no other condition on it."
            );
        }

        return conditions[true].Any();
    }

    private static bool IsKind(Setting entry) => Kinds.Any(entry.Is);

    private static Boundary Condition(ModelScope scope, Setting setting)
    {
        if (setting.Value is not Table)
        {
            BoundaryKind plain = setting.Choice("no-flux", "periodic", "absorbing") switch
            {
                "no-flux" => BoundaryKind.Flux,
                "periodic" => BoundaryKind.Periodic,
                _ => BoundaryKind.Value,
            };
            return new Boundary(plain, 0, setting.Location);
        }

        if (setting.Only(Kinds).Entries is not [var entry])
        {
            throw setting.Error($"{setting.Path} must hold exactly one of value, derivative and flux. Keep one.");
        }

        BoundaryKind kind = Enum.Parse<BoundaryKind>(entry.Key, ignoreCase: true);
        Uses allowed = Uses.PlaceAndTime | Uses.Species | (kind == BoundaryKind.Value ? 0 : Uses.Reductions);
        return new Boundary(kind, scope.Expression(entry, allowed), entry.Location);
    }
}
