using RDHpc.Models.Keys;

namespace RDHpc.Solving.Particles;

/// <summary>The keys that several particle methods read.</summary>
internal static class ParticleKeys
{
    public static Key<double> Radius { get; } =
        new(
            "reactions.radius",
            KeyRole.Tuning,
            KeyTypes.Positive,
            "Two particles can react within this distance of each other."
        );

    public static Key<double> Limit { get; } =
        new(
            "solver.particle_limit",
            KeyRole.Tuning,
            KeyTypes.NonNegative,
            "More particles than this end the run. Without it, the limit is 2 million, or 20 times the number at the start if that is more."
        );
}
