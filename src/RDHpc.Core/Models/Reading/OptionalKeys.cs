using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>
/// The keys that only some methods read. A method without a term refuses the model; one without a tuning key runs
/// it with a note, so that one file serves several methods.
/// </summary>
internal static class OptionalKeys
{
    private static readonly string[] Domains = ["mesh", "graph"];

    private static readonly string[] Terms =
    [
        "species.order",
        "species.operator",
        "species.sides",
        "species.kernel_exponent",
        "species.kernel_width",
        "species.time_order",
        "species.hyperdiffusion",
        "species.noise",
        "species.complex",
        "species.count",
        "species.position",
        "species.surface",
        "species.friction",
        "species.force",
        "species.initial_velocity",
        "species.charge",
        "species.weight",
    ];

    private static readonly string[] Tuning =
    [
        "species.motion",
        "species.half_laplacian",
        "species.radius",
        "species.encounter_height",
        "species.steric_height",
        "reactions.propensity",
        "reactions.actor",
        "reactions.partners",
        "reactions.site",
        "reactions.search",
        "reactions.intrinsic_rate",
        "reactions.intrinsic_reverse_rate",
        "reactions.probability",
        "reactions.radius",
        "reactions.unbinding_radius",
        "reactions.rebinding",
        "solver.stepper",
        "solver.advection",
        "solver.tolerance",
        "solver.system_size",
        "solver.scheme",
        "solver.mode",
        "solver.capacity",
        "solver.wall_distance",
        "solver.degree",
        "solver.kT",
        "solver.reactions_from",
        "solver.particle_limit",
        "solver.theta",
        "solver.shift",
        "solver.coupling",
        "solver.sweeps",
        "solver.symbol",
        "solver.dealias",
        "solver.starter",
        "solver.preconditioner",
        "solver.linear_solver",
        "solver.weights",
        "solver.start",
        "solver.modes",
        "solver.window",
        "solver.history",
        "solver.history_tolerance",
        "solver.points",
        "solver.reactions",
        "solver.elements",
        "solver.poles",
        "solver.zero",
        "solver.dimension",
        "solver.power",
        "solver.eigenpairs",
        "solver.terms",
    ];

    /// <summary>The optional keys of one kind of table.</summary>
    public static IEnumerable<string> In(string table) =>
        Terms
            .Concat(Tuning)
            .Where(name => name.StartsWith($"{table}.", StringComparison.Ordinal))
            .Select(name => name[(table.Length + 1)..]);

    /// <summary>The microscopic keys of a reaction that may stand in for a rate.</summary>
    public static string[] InPlaceOf(string rate) =>
        rate == "rate" ? ["propensity", "intrinsic_rate", "probability"] : ["propensity", "intrinsic_reverse_rate"];

    public static OptionalKey[] InUse(ModelScope scope, Setting root) =>
        [
            .. root.Section("species").Entries.SelectMany(table => InUse(scope, "species", table)),
            .. (root["reactions"]?.OneOrMany ?? []).SelectMany(table => InUse(scope, "reactions", table)),
            .. scope.FirstToConvolve is { } user ? [new("convolve", user, IsTerm: true)] : Array.Empty<OptionalKey>(),
            .. from key in Domains
            let given = root["domain"]?[key]
            where given is not null
            select new OptionalKey($"domain.{key}", given, IsTerm: true),
            .. Tables(root, "events", isTerm: true),
            .. Tables(root, "potentials", isTerm: true),
            .. Tables(root, "surfaces", isTerm: true),
            .. Tables(root, "residences", isTerm: true),
            .. Tables(root, "walls", isTerm: true),
            .. Tables(root, "electrostatics", isTerm: true),
            .. Tables(root, "profiles", isTerm: false),
            .. Tables(root, "histograms", isTerm: false),
            .. InUse(scope, "solver", root.Section("solver"))
                .Where(key =>
                    key.Name != "solver.kT" || root.Section("species").Entries.All(table => table["potential"] is null)
                ),
        ];

    private static OptionalKey[] Tables(Setting root, string key, bool isTerm) =>
        root[key] is { OneOrMany.Count: > 0, Value: not Table { Entries: [] } } tables
            ? [new(key, tables, isTerm)]
            : [];

    private static IEnumerable<OptionalKey> InUse(ModelScope scope, string kind, Setting table) =>
        from key in In(kind)
        let setting = table[key]
        where setting is not null && !IsNeutral(scope, key, setting)
        select new OptionalKey($"{kind}.{key}", setting, Terms.Contains($"{kind}.{key}") || IsOnlyRate(table, key));

    /// <summary>A microscopic constant beside a rate is for another method. Without one, it is the reaction.</summary>
    private static bool IsOnlyRate(Setting table, string key) =>
        (
            InPlaceOf("rate").Contains(key) ? "rate"
            : InPlaceOf("reverse_rate").Contains(key) ? "reverse_rate"
            : null
        )
            is { } rate
        && (table[rate] ?? table["law"]) is null;

    /// <summary>True for a term that is written out, but changes nothing.</summary>
    private static bool IsNeutral(ModelScope scope, string key, Setting setting)
    {
        return key switch
        {
            "order" => Is(2),
            "time_order" => Is(1),
            "hyperdiffusion" or "noise" => Is(0),
            "operator" => setting.Text().Equals("spectral", StringComparison.OrdinalIgnoreCase),
            "complex" => !setting.Flag(),
            _ => false,
        };

        bool Is(double neutral) => setting.OneOrMany.All(item => scope.FixedValue(scope.Parse(item)) == neutral);
    }
}
