using RDHpc.Models.Features;

namespace RDHpc.Solving.MethodOfLines;

internal static class MethodOfLinesCapabilities
{
    /// <summary>What the steppers give to any discretization.</summary>
    public static IReadOnlyList<Capability> InTime { get; } =
    [ModelFeatures.Evolution, ModelFeatures.TimeMesh, ModelFeatures.SteadyState];
}
