using RDHpc.Models.Terms;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [solver] that several methods share. A method's own options stand in its folder.</summary>
internal static class SolverKeys
{
    /// <summary>The catalog knows its choices.</summary>
    public static Key<string> Method { get; } =
        new(
            "solver.method",
            KeyRole.Common,
            KeyTypes.Text,
            "This names the method. If it is left out, [the model chooses](choosing.md)."
        );

    public static Key<bool> AllowUnstable { get; } =
        new(
            "solver.allow_unstable",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `true`, an unstable step or a negative diffusion gets a warning, and is not refused."
        )
        {
            Default = false,
        };

    public static Key<double> SystemSize { get; } =
        new(
            "solver.system_size",
            KeyRole.Tuning,
            KeyTypes.Positive,
            "A stochastic method has so many particles in one unit of amount."
        )
        {
            Default = 1,
        };

    public static Key<double> Temperature { get; } =
        new(
            "solver.kT",
            KeyRole.Tuning,
            KeyTypes.Positive,
            "This is the thermal energy, in the unit of the potentials."
        )
        {
            Default = 1,
            RoleIn = solver => HasPotential(solver.Root) ? KeyRole.Common : KeyRole.Tuning,
        };

    public static Key<double> Tolerance { get; } =
        new(
            "solver.tolerance",
            KeyRole.Tuning,
            KeyTypes.Number.Where(value => value is > 0 and < 1, "above 0 and below 1"),
            "Algebraic solves and matrix functions reach this relative accuracy."
        )
        {
            Default = 1e-10,
        };

    public static IReadOnlyList<Key> All { get; } = [Method, AllowUnstable, SystemSize, Temperature];

    /// <summary>Under any method, kT sets the drift that a potential causes.</summary>
    private static bool HasPotential(Section root) =>
        root.Scope.SpeciesSections.Any(species => species.Has(ExternalPotential.Key));
}
