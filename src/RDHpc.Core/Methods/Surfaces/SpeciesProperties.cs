using RDHpc.Domains.Surfaces;

namespace RDHpc.Methods.Surfaces;

/// <summary>What a species is like in one run.</summary>
/// <param name="TetherSurface">
/// For a complex that spans a gap, the other surface, which must be within <paramref name="TetherHeight"/>.
/// </param>
internal sealed record SpeciesProperties(
    int Surface,
    Membrane Membrane,
    double Diffusion,
    double StericHeight,
    int? TetherSurface,
    double TetherHeight
);
