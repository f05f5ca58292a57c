using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>
/// Reads <c>boundary</c> keys into a list: the conditions by <see cref="Side.Index"/>, then those of a mesh's physical
/// names, then that of the cut or of all other faces. A side's own entry beats its axis's, which beats the one for all.
/// </summary>
internal sealed class BoundaryReader(Section root)
{
    private readonly Side[] sides = [.. Side.All(root.Dimensions)];
    private readonly IReadOnlyList<string> physicalNames = root.Scope.Unstructured?.Mesh?.WallNames ?? [];
    private readonly bool hasCut = root.Has(DomainKeys.Inside);

    /// <summary>Whether an axis is periodic. It must be so on both sides for all species, or not at all.</summary>
    public static bool IsPeriodic(int axis, IReadOnlyList<Species> species)
    {
        ILookup<bool, (Species Species, Side Side)> byPeriodicity = species
            .SelectMany(_ => Side.Of(axis), (one, side) => (Species: one, Side: side))
            .ToLookup(place => place.Species.Boundaries[place.Side.Index] is Periodic);
        if (byPeriodicity.Count == 2)
        {
            (Species Species, Side Side) periodic = byPeriodicity[true].First();
            (Species Species, Side Side) wall = byPeriodicity[false].First();
            throw new InputException(
                periodic.Species.Boundaries[periodic.Side.Index].Location,
                $"{periodic.Side} is periodic for {periodic.Species.Name}, but {wall.Side} is a wall for {wall.Species.Name}. "
                    + "An axis is periodic on both sides and for all species, or not at all: write "
                    + $"boundary = {{ {Coordinate.Names[axis]} = \"periodic\" }} in [domain], and no other condition on it."
            );
        }

        return byPeriodicity.Contains(true);
    }

    /// <summary>The conditions of a model that gives none.</summary>
    public BoundaryCondition[] NoFlux() =>
        [.. Enumerable.Repeat(new Flux(0, root.Location), sides.Length + physicalNames.Count + 1)];

    /// <summary>The conditions that the setting leaves out stay the inherited ones.</summary>
    public BoundaryCondition[] Read(Setting? setting, BoundaryCondition[] inherited)
    {
        if (setting is null)
        {
            return inherited;
        }

        BoundaryCondition[] conditions = [.. inherited];
        bool isOneCondition =
            setting.Value is not Table || (setting.Entries.Count > 0 && setting.Entries.All(IsKindOfCondition));
        if (isOneCondition)
        {
            SetAll(conditions, Condition(setting));
            return conditions;
        }

        RefuseUnknownPlaces(setting);
        Dictionary<Setting, BoundaryCondition> given = setting.Entries.ToDictionary(entry => entry, Condition);
        if (setting["all"] is { } all)
        {
            SetAll(conditions, given[all]);
        }

        foreach (Side side in sides)
        {
            if ((setting[$"{side}"] ?? setting[Coordinate.Names[side.Axis]]) is { } entry)
            {
                conditions[side.Index] = given[entry];
            }
        }

        foreach ((int number, string name) in physicalNames.Index())
        {
            if (setting.Entries.FirstOrDefault(entry => entry.Key == name) is { } entry)
            {
                conditions[sides.Length + number] = given[entry] with { IsNamed = true };
            }
        }

        if (hasCut && setting["cut"] is { } cut)
        {
            if (given[cut] is Periodic)
            {
                throw cut.Error("The edge of a region cannot be periodic. Give it another condition.");
            }

            conditions[^1] = given[cut];
        }

        return conditions;
    }

    private static bool IsKindOfCondition(Setting entry) => BoundaryKeys.All.Any(key => entry.Is(key.Name));

    /// <summary>The cut has no opposite side, so a periodic condition leaves it alone.</summary>
    private static void SetAll(BoundaryCondition[] conditions, BoundaryCondition condition)
    {
        int count = condition is Periodic ? conditions.Length - 1 : conditions.Length;
        Array.Fill(conditions, condition, 0, count);
    }

    private void RefuseUnknownPlaces(Setting setting)
    {
        List<string> general =
        [
            .. sides.Select(side => $"{side}"),
            .. Coordinate.Names.Take(root.Dimensions),
            "all",
            .. BoundaryKeys.All.Select(key => key.Name),
        ];
        Setting? unknown = setting.Entries.FirstOrDefault(entry =>
            !physicalNames.Contains(entry.Key) && !general.Any(entry.Is)
        );
        if (root.Scope.Unstructured is not null && unknown is not null)
        {
            throw UnstructuredReader.UnknownName(unknown, "boundary", physicalNames);
        }

        if (hasCut)
        {
            general.Add("cut");
        }

        setting.Only([.. general, .. physicalNames]);
        if (setting.Entries.FirstOrDefault(IsKindOfCondition) is { } mixed)
        {
            throw new InputException(
                mixed.KeyLocation,
                $"{setting.Path} mixes a condition with names of sides. Write all = {{ {mixed.Key} = ... }}."
            );
        }
    }

    private BoundaryCondition Condition(Setting setting)
    {
        if (setting.Value is not Table)
        {
            return setting.Choice(BoundaryKeys.Words) switch
            {
                "no-flux" => new Flux(0, setting.Location),
                "periodic" => new Periodic(setting.Location),
                _ => new Dirichlet(0, setting.Location),
            };
        }

        Section table = root.Open(setting, BoundaryKeys.All);
        if (setting.Entries.Count != 1)
        {
            throw setting.Error($"{setting.Path} must hold exactly one of value, derivative and flux. Keep one.");
        }

        if (table.Find(BoundaryKeys.Value) is { } value)
        {
            return new Dirichlet(value.Value, value.Location);
        }

        if (table.Find(BoundaryKeys.Derivative) is { } derivative)
        {
            return new Neumann(derivative.Value, derivative.Location);
        }

        return new Flux(table.Get(BoundaryKeys.Flux), table.LocationOf(BoundaryKeys.Flux));
    }
}
