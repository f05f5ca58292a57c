using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>The keys of those methods that still name them by text.</summary>
internal static class OptionalKeys
{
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

    private static readonly Key[] Declared =
    [
        SolverKeys.Tolerance,
        .. SolverKeys.All,
        .. ReactionKeys.All,
        .. SpeciesKeys.All,
        .. TimeKeys.All,
    ];

    public static Vocabulary Vocabulary { get; } =
        new(
            [
                .. Declared.Where(key => key.Role != KeyRole.Common),
                .. Tuning
                    .Except(Declared.Select(key => key.Path))
                    .Select(path => new Key(path, KeyRole.Tuning, new TextShape(), "")),
            ],
            ["finite-element"]
        );

    public static IEnumerable<string> In(string table) => Vocabulary.MethodKeysIn(table).Select(key => key.Name);
}
