using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [species.NAME] tables.</summary>
internal sealed class SpeciesReader(ModelScope scope, Setting root, bool allowUnstable)
{
    private static readonly string[] CommonKeys =
    [
        "diffusion",
        "form",
        "velocity",
        "linear",
        "source",
        "initial",
        "exact",
        "boundary",
    ];

    private readonly IReadOnlyList<Setting> tables = root.Section("species").Entries;
    private readonly Dictionary<Concentration, Expr?> starts = [];

    public Species[] Read()
    {
        if (tables.Count == 0)
        {
            throw root.Error("The model has no species. Add one, as in [species.u].");
        }

        Boundary[] shared = BoundaryReader.Read(
            scope,
            root["domain"]?["boundary"],
            BoundaryReader.Default(scope.Dimensions, root.Location)
        );
        return [.. scope.Species.Select(symbol => Read(symbol, shared))];
    }

    private Species Read(Concentration symbol, Boundary[] shared)
    {
        Setting table = tables[symbol.Species].Only([.. CommonKeys, .. OptionalKeys.In("species")]);
        var species = new Species
        {
            Symbol = symbol,
            Diffusion = table["diffusion"] is { } diffusion ? scope.PerAxis(diffusion, Diffusivity) : Zeros(),
            Form = table["form"]?.Choice<DiffusionForm>() ?? DiffusionForm.Flux,
            Velocity = table["velocity"] is { } velocity ? Velocity(velocity) : Zeros(),
            Linear = Term(table["linear"]),
            Source = Term(table["source"]),
            Initial = Start(symbol),
            Boundaries = BoundaryReader.Read(scope, table["boundary"], shared),
            Settings = table,
        };
        Boundary? circular = species.Boundaries.FirstOrDefault(boundary =>
            boundary.Kind == BoundaryKind.Value && boundary.Data.Symbols<Concentration>().Contains(symbol)
        );
        return circular is null
            ? species
            : throw new InputException(
                circular.Location,
                $"The value of {symbol} on a wall cannot depend on {symbol}. For a Robin condition use derivative or flux."
            );
    }

    private Expr[] Zeros() => [.. Enumerable.Repeat(Expr.Zero, scope.Dimensions)];

    private Expr Term(Setting? setting) => setting is null ? 0 : scope.Expression(setting, Uses.State);

    private Expr Diffusivity(Setting setting) =>
        allowUnstable
            ? Term(setting)
            : scope.NonNegative(
                setting,
                "Negative diffusion is ill-posed. Correct the sign, or set solver.allow_unstable = true."
            );

    private Expr[] Velocity(Setting setting) =>
        scope.Dimensions > 1 && setting.Value is not Sequence && !Term(setting).IsZero
            ? throw setting.WrongKind($"a list of {scope.Dimensions} components, one per axis")
            : scope.PerAxis(setting, Term);

    /// <summary>The initial value, in which other species stand for their own initial values.</summary>
    private Expr Start(Concentration symbol)
    {
        if (tables[symbol.Species]["initial"] is not { } setting)
        {
            return 0;
        }

        if (starts.TryGetValue(symbol, out Expr? known))
        {
            return known
                ?? throw setting.Error(
                    $"Circular definition: the initial value of {symbol} depends on itself. Write it without {symbol}."
                );
        }

        starts[symbol] = null;
        Expr start = scope.Expression(setting, Uses.PlaceAndTime | Uses.Species | Uses.Reductions | Uses.RandomDraws);
        return starts[symbol] = start.SubstituteEverywhere(used =>
            used is Concentration other ? Start(other)
            : used == Running.Time ? Expr.Zero
            : null
        );
    }
}
