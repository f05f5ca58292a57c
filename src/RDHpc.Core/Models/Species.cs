using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models;

/// <summary>du/dt = diffusion term − ∇·(velocity u) + linear·u + source + reactions.</summary>
internal sealed record Species
{
    public required Concentration Symbol { get; init; }

    /// <summary>One coefficient per axis.</summary>
    public required IReadOnlyList<Expr> Diffusion { get; init; }

    public required DiffusionForm Form { get; init; }

    /// <summary>One component per axis.</summary>
    public required IReadOnlyList<Expr> Velocity { get; init; }

    public required Expr Linear { get; init; }

    public required Expr Source { get; init; }

    /// <summary>A function of place alone.</summary>
    public required Expr Initial { get; init; }

    /// <summary>By <see cref="Side.Index"/>.</summary>
    public required IReadOnlyList<Boundary> Boundaries { get; init; }

    /// <summary>The species' table, for pointing at its keys in messages.</summary>
    public required Setting Settings { get; init; }

    public string Name => Symbol.Name;

    public int Index => Symbol.Species;

    public Location LocationOf(string key) => (Settings[key] ?? Settings).Location;
}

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

internal enum BoundaryKind
{
    Periodic,

    /// <summary>The concentration on the wall.</summary>
    Value,

    /// <summary>The derivative along the outward normal.</summary>
    Derivative,

    /// <summary>The total flux into the domain, drift included.</summary>
    Flux,
}

/// <param name="Data">The right-hand side of the condition; species in it take their values on the wall.</param>
internal sealed record Boundary(BoundaryKind Kind, Expr Data, Location Location);
