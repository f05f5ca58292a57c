namespace RDHpc.Models;

/// <summary>Where a varying D stands in the diffusion term.</summary>
internal enum DiffusionForm
{
    /// <summary>∇·(D∇u)</summary>
    Flux,

    /// <summary>DΔu</summary>
    Laplacian,

    /// <summary>DΔu + ∇D·∇u</summary>
    Expanded,

    /// <summary>Δ(Du)</summary>
    Ito,
}
