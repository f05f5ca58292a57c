using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [species.NAME] tables. A complex species becomes two real ones.</summary>
internal sealed class SpeciesReader(ModelScope scope, Setting root, bool allowUnstable, double temperature)
{
    private static readonly string[] CommonKeys =
    [
        "diffusion",
        "form",
        "velocity",
        "potential",
        "linear",
        "source",
        "initial",
        "exact",
        "boundary",
    ];

    private readonly IReadOnlyList<Setting> tables = root.Section("species").Entries;
    private readonly Dictionary<Setting, Expr?> starts = [];

    public Species[] Read()
    {
        if (tables.Count == 0)
        {
            throw root.Error("The model has no species. Add one, as in [species.u].");
        }

        Setting? domain = root["domain"];
        var walls = new BoundaryReader(scope, hasCut: domain?["inside"] is not null);
        BoundaryCondition[] shared = walls.Read(domain?["boundary"], walls.Default(root.Location));
        return [.. tables.SelectMany(table => Read(table, walls.Read(table["boundary"], shared)))];
    }

    private Species[] Read(Setting table, BoundaryCondition[] walls)
    {
        table.Only([.. CommonKeys, .. OptionalKeys.In("species")]);
        Concentration[] parts = [.. scope.SpeciesValue(table).Symbols<Concentration>()];
        Uses allowed = Uses.State | (parts.Length == 2 ? Uses.Complex : 0);
        Expr[] diffusion = table["diffusion"] is { } given
            ? scope.PerAxis(given, setting =>
                table["hyperdiffusion"] is null ? Diffusivity(setting, allowed) : Term(setting, allowed)
            )
            : [.. Enumerable.Repeat<Expr>(OperatorReader.ImpliesDiffusion(table) ? 1 : 0, scope.Dimensions)];
        Expr linear = Term(table["linear"], allowed);
        Expr source = Term(table["source"], allowed);
        Expr potential = Term(table["potential"], Uses.PlaceAndTime);
        Expr[] drift =
        [
            .. scope
                .Vector(table["velocity"], Uses.State)
                .Select((given, axis) => given - diffusion[axis].Re() * potential.Along(axis) / temperature),
        ];
        foreach (BoundaryCondition wall in walls)
        {
            string? fault =
                wall.Data.IsComplex() && parts.Length == 1
                    ? $"This condition is complex, but {table.Key} is real. Give it one of its own."
                : wall.Kind == BoundaryKind.Dirichlet && wall.Data.Symbols<Concentration>().Intersect(parts).Any()
                    ? $"The value of {table.Key} on a wall cannot depend on {table.Key}. For a Robin condition use derivative or flux."
                : null;
            if (fault is not null)
            {
                throw new InputException(wall.Location, fault);
            }
        }

        return parts is [var re, var im]
            ? [Part(re, ComplexAlgebra.Re, Cross(im, -1)), Part(im, ComplexAlgebra.Im, Cross(re, 1))]
            : [Part(parts[0], ComplexAlgebra.Re, null)];

        CrossTerms Cross(Concentration partner, int sign) =>
            new(partner, [.. diffusion.Select(d => sign * d.Im())], sign * linear.Im());

        Species Part(Concentration symbol, Func<Expr, Expr> part, CrossTerms? cross) =>
            new()
            {
                Symbol = symbol,
                Diffusion = [.. diffusion.Select(ComplexAlgebra.Re)],
                Form = table["form"]?.Choice<DiffusionForm>() ?? DiffusionForm.Flux,
                Velocity = drift,
                Potential = potential,
                Order = table["order"] is { } order ? scope.OneOrPerAxis(order) : [2],
                Operator = OperatorReader.Read(scope, table, allowed),
                Hyperdiffusion = table["hyperdiffusion"] is { } hyperdiffusion ? scope.Constant(hyperdiffusion) : 0,
                TimeOrder = table["time_order"] is { } timeOrder ? scope.Constant(timeOrder) : 1,
                Noise = Term(table["noise"]),
                Linear = linear.Re(),
                Cross = cross,
                Source = part(source),
                Initial = part(Start(table)),
                Count = table["count"] is { } count ? scope.Whole(count, least: 0) : null,
                Position = table["position"] is { } position ? Position(table, position) : null,
                Fluid = ElectrolyteReader.Fluid(scope, table),
                Force = scope.Vector(table["force"], Uses.PlaceAndTime | Uses.Velocities),
                Charge = table["charge"] is { } charge ? scope.Number(charge) : 0,
                Weight = table["weight"] is { } weight ? scope.Positive(weight) : null,
                Molecule = SurfaceReader.Molecule(scope, root, table),
                Boundaries = [.. walls[..^1].Select(wall => wall with { Data = part(wall.Data) })],
                Cut = walls[^1] with { Data = part(walls[^1].Data) },
                Settings = table,
            };
    }

    private double[] Position(Setting table, Setting position)
    {
        table.Require("count", "count = 1000, the number of particles at that position");
        if (table["initial"] is { } initial)
        {
            throw initial.Error("position puts all particles at one point, so initial would be ignored. Keep one.");
        }

        if (scope.Dimensions == 0)
        {
            throw position.Error("A well-mixed model has no places. Remove it, or add a [domain].");
        }

        if (scope.Dimensions > 1 && position.Value is not Sequence)
        {
            throw position.WrongKind($"a list of {scope.Dimensions} coordinates");
        }

        return scope.PerAxis(position, scope.Number);
    }

    private Expr Term(Setting? setting, Uses allowed = Uses.State) =>
        setting is null ? 0 : scope.Expression(setting, allowed);

    private Expr Diffusivity(Setting setting, Uses allowed) =>
        allowUnstable
            ? Term(setting, allowed)
            : scope.NonNegative(
                setting,
                "Negative diffusion is ill-posed. Correct the sign, or set solver.allow_unstable = true.",
                allowed
            );

    /// <summary>The initial value, in which other species stand for their own initial values.</summary>
    private Expr Start(Setting table)
    {
        if (table["initial"] is not { } setting)
        {
            return 0;
        }

        if (starts.TryGetValue(table, out Expr? known))
        {
            return known
                ?? throw setting.Error(
                    $"Circular definition: the initial value of {table.Key} depends on itself. Write it without {table.Key}."
                );
        }

        starts[table] = null;
        Uses allowed = Uses.PlaceAndTime | Uses.Species | Uses.Reductions | Uses.Convolutions | Uses.RandomDraws;
        Expr start = scope.Expression(setting, allowed | (scope.SpeciesValue(table).IsComplex() ? Uses.Complex : 0));
        return starts[table] = start.SubstituteEverywhere(used =>
            used is Concentration other ? Start(other)
            : used == RuntimeScalar.Time ? Expr.Zero
            : null
        );
    }

    private Expr Start(Concentration part)
    {
        Setting table = tables.First(candidate =>
            scope.SpeciesValue(candidate).Symbols<Concentration>().Contains(part)
        );
        return scope.SpeciesValue(table).Re().Symbol == part ? Start(table).Re() : Start(table).Im();
    }
}
