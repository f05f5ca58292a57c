using RDHpc.Expressions;

namespace RDHpc.Models.Keys;

/// <summary>The keys of a species that is a fluid of particles, or is carried by one.</summary>
internal static class FluidKeys
{
    public static Key<Expr> Friction { get; } =
        new(
            "species.friction",
            KeyRole.Equation,
            KeyTypes.NonNegativeExpression(Uses.Nothing, "Friction is at least 0."),
            "The friction γ makes the species a fluid of dissipative particles. Exactly one species has it."
        );

    public static Key<IReadOnlyList<Expr>> InitialVelocity { get; } =
        new(
            "species.initial_velocity",
            KeyRole.Equation,
            KeyTypes.Vector(Uses.PlaceAndTime),
            "This is added to the fluid's thermal start, which is at `solver.kT` and has no net momentum."
        );

    public static Key<IReadOnlyList<Expr>> Force { get; } =
        new(
            "species.force",
            KeyRole.Equation,
            KeyTypes.Vector(Uses.PlaceAndTime | Uses.Velocities),
            "This force acts on one particle or one real ion, and may use `vx`, `vy` and `vz`. What acts on an ion is passed on to the fluid."
        );

    public static Key<double> Charge { get; } =
        new(
            "species.charge",
            KeyRole.Equation,
            KeyTypes.Number,
            "This is the valence of an ion, or 0 for a passive solute."
        )
        {
            Default = 0,
        };

    public static Key<double> Weight { get; } =
        new(
            "species.weight",
            KeyRole.Equation,
            KeyTypes.Positive,
            "One pseudo-ion stands for so many real ones, by default 1/`system_size`. `initial` is of real ions, and `count` of pseudo-ions. A weight other than 1 holds only in the mean field."
        );

    public static IReadOnlyList<Key> All { get; } = [Friction, InitialVelocity, Force, Charge, Weight];

    public static bool IsFluid(this Species species) => species.Has(Friction);
}
