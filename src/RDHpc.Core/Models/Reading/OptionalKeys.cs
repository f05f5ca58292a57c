using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>
/// The keys that only some methods read. A method without a term refuses the model; one without a tuning key runs
/// it with a note, so that one file serves several methods.
/// </summary>
internal static class OptionalKeys
{
    private static readonly string[] Terms =
    [
        "species.order",
        "species.operator",
        "species.time_order",
        "species.hyperdiffusion",
        "species.noise",
        "species.complex",
        "species.count",
        "species.position",
    ];

    private static readonly string[] Tuning =
    [
        "species.motion",
        "reactions.propensity",
        "reactions.actor",
        "reactions.partners",
        "reactions.site",
        "reactions.search",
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
        "solver.theta",
        "solver.shift",
        "solver.coupling",
        "solver.sweeps",
        "solver.symbol",
        "solver.dealias",
        "solver.starter",
        "solver.preconditioner",
        "solver.linear_solver",
    ];

    /// <summary>The optional keys of one kind of table.</summary>
    public static IEnumerable<string> In(string table) =>
        Terms
            .Concat(Tuning)
            .Where(name => name.StartsWith($"{table}.", StringComparison.Ordinal))
            .Select(name => name[(table.Length + 1)..]);

    public static OptionalKey[] InUse(ModelScope scope, Setting root) =>
        [
            .. root.Section("species").Entries.SelectMany(table => InUse(scope, "species", table)),
            .. (root["reactions"]?.OneOrMany ?? []).SelectMany(table => InUse(scope, "reactions", table)),
            .. root["events"] is { OneOrMany.Count: > 0 } events
                ? [new("events", events, IsTerm: true)]
                : Array.Empty<OptionalKey>(),
            .. InUse(scope, "solver", root.Section("solver")),
        ];

    private static IEnumerable<OptionalKey> InUse(ModelScope scope, string kind, Setting table) =>
        from key in In(kind)
        let setting = table[key]
        where setting is not null && !IsNeutral(scope, key, setting)
        select new OptionalKey($"{kind}.{key}", setting, Terms.Contains($"{kind}.{key}") || IsOnlyRate(table, key));

    /// <summary>A microscopic constant beside a rate is for another method. Without one, it is the reaction.</summary>
    private static bool IsOnlyRate(Setting table, string key) =>
        key == "propensity" && (table["rate"] ?? table["law"]) is null;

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
