using RDHpc.Models.Kinetics;

namespace RDHpc.Solving.Particles;

/// <summary>What a model's chemistry must be like for single particles to carry it out.</summary>
internal static class ParticleRestrictions
{
    /// <summary>For a source or a linear term.</summary>
    public static Restriction AffineSource { get; } =
        new("as a + b·u, where a and b depend on no species", "Write the rest as reactions", use =>
            SourceReactions.IsAffine(use.Species!)
        );

    /// <summary>For reactions.</summary>
    public static Restriction MassActionOnly { get; } =
        new("by mass action", "Write the elementary steps of this law", use =>
            use.Model.Reactions.All(reaction => reaction.Law is null)
        )
        {
            Place = use =>
                use.Model.Reactions.First(reaction => reaction.Law is not null).LocationOfRate(isBackward: false),
        };
}
