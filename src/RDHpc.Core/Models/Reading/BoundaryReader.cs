using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads <c>boundary</c> keys. A side's own entry beats its axis's, which beats the one for all.</summary>
/// <param name="hasCut">True if the domain is a region of its box.</param>
internal sealed class BoundaryReader(ModelScope scope, bool hasCut)
{
    private static readonly string[] Kinds = ["value", "derivative", "flux"];

    private IReadOnlyList<string> Names => scope.Unstructured?.Mesh?.WallNames ?? [];

    public BoundaryCondition[] Default(Location location) =>
        [
            .. Enumerable.Repeat(
                new BoundaryCondition(BoundaryKind.Flux, 0, location),
                2 * scope.Dimensions + Names.Count + 1
            ),
        ];

    /// <summary>
    /// The conditions by <see cref="Side.Index"/>, then those of a mesh's physical names, then that of the cut or of
    /// all other faces. Those that the setting leaves out keep the inherited.
    /// </summary>
    public BoundaryCondition[] Read(Setting? setting, BoundaryCondition[] inherited)
    {
        if (setting is null)
        {
            return inherited;
        }

        Side[] sides = [.. Side.All(scope.Dimensions)];
        if (setting.Value is not Table || (setting.Entries.Count > 0 && setting.Entries.All(IsKind)))
        {
            BoundaryCondition forAll = Condition(setting);
            return [.. inherited[1..].Select(_ => forAll), ForCut(forAll)];
        }

        string[] general =
        [
            .. sides.Select(side => $"{side}"),
            .. Coordinate.Names.Take(scope.Dimensions),
            "all",
            .. Kinds,
        ];
        if (
            scope.Unstructured is not null
            && setting.Entries.FirstOrDefault(entry => !Names.Contains(entry.Key) && !general.Any(entry.Is))
                is { } unknown
        )
        {
            throw UnstructuredReader.UnknownName(unknown, "boundary", Names);
        }

        setting.Only([.. general, .. Names, .. hasCut ? ["cut"] : Array.Empty<string>()]);
        if (setting.Entries.FirstOrDefault(IsKind) is { } mixed)
        {
            throw new InputException(
                mixed.KeyLocation,
                $"{setting.Path} mixes a condition with names of sides. Write all = {{ {mixed.Key} = ... }}."
            );
        }

        Dictionary<Setting, BoundaryCondition> given = setting.Entries.ToDictionary(e => e, e => Condition(e));
        return
        [
            .. sides.Select(side =>
                (setting[$"{side}"] ?? setting[Coordinate.Names[side.Axis]] ?? setting["all"]) is { } entry
                    ? given[entry]
                    : inherited[side.Index]
            ),
            .. Names.Select(
                (name, i) =>
                    setting.Entries.FirstOrDefault(entry => entry.Key == name) is { } entry
                        ? given[entry] with
                        {
                            IsNamed = true,
                        }
                    : setting["all"] is { } others ? given[others]
                    : inherited[sides.Length + i]
            ),
            (hasCut ? setting["cut"] : null) is not { } cut ? ForCut(setting["all"] is { } all ? given[all] : null)
            : given[cut].Kind != BoundaryKind.Periodic ? given[cut]
            : throw cut.Error("The edge of a region cannot be periodic. Give it another condition."),
        ];

        BoundaryCondition ForCut(BoundaryCondition? general) =>
            general is { Kind: not BoundaryKind.Periodic } ? general : inherited[^1];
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
            var periodic = conditions[true].First();
            var wall = conditions[false].First();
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

    private BoundaryCondition Condition(Setting setting)
    {
        if (setting.Value is not Table)
        {
            BoundaryKind plain = setting.Choice("no-flux", "periodic", "absorbing") switch
            {
                "no-flux" => BoundaryKind.Flux,
                "periodic" => BoundaryKind.Periodic,
                _ => BoundaryKind.Dirichlet,
            };
            return new BoundaryCondition(plain, 0, setting.Location);
        }

        if (setting.Only(Kinds).Entries is not [var entry])
        {
            throw setting.Error($"{setting.Path} must hold exactly one of value, derivative and flux. Keep one.");
        }

        BoundaryKind kind = entry.Key.ToLowerInvariant() switch
        {
            "value" => BoundaryKind.Dirichlet,
            "derivative" => BoundaryKind.Neumann,
            _ => BoundaryKind.Flux,
        };
        Uses allowed =
            Uses.PlaceAndTime | Uses.Species | Uses.Complex | (kind == BoundaryKind.Dirichlet ? 0 : Uses.Reductions);
        return new BoundaryCondition(kind, scope.Expression(entry, allowed), entry.Location);
    }
}
