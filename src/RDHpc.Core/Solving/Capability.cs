using RDHpc.Diagnostics;
using RDHpc.Models.Features;

namespace RDHpc.Solving;

/// <summary>A feature that a method takes, in full or under some restrictions.</summary>
internal sealed record Capability(Feature Feature, IReadOnlyList<Restriction> Restrictions)
{
    /// <summary>The mend if the method lacks the feature altogether, and has a better one than the feature's own.</summary>
    public string? MendForLack { get; init; }

    /// <summary>For the manual: what the method takes the feature to mean, if not what the others do.</summary>
    public string? ReadAs { get; init; }

    public static implicit operator Capability(Feature feature) => new(feature, []);
}

/// <summary>A condition under which a method takes a feature.</summary>
/// <param name="Phrase">It completes "The method takes diffusion only ...", as "with constant coefficients" does.</param>
/// <param name="Mend">A command without its full stop. It names no other method.</param>
internal sealed record Restriction(string Phrase, string Mend, Func<Occurrence, bool> Holds)
{
    /// <summary>Why, where that is not plain. It completes "..., since".</summary>
    public string? Reason { get; init; }

    /// <summary>Where a refusal points, if not at the feature itself.</summary>
    public Func<Occurrence, Location>? Place { get; init; }
}

internal static class Capabilities
{
    /// <summary>The feature, wherever all of these hold.</summary>
    public static Capability Only(this Feature feature, params IReadOnlyList<Restriction> restrictions) =>
        new(feature, restrictions);

    /// <summary>Says that the method lacks a feature, only to give a better mend than the feature's own.</summary>
    public static Capability Never(this Feature feature, string mend) => new(feature, []) { MendForLack = mend };
}
