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

    /// <summary>One component per axis, with the drift that the potential causes.</summary>
    public required IReadOnlyList<Expr> Velocity { get; init; }

    /// <summary>The energy of one particle, by place and time.</summary>
    public required Expr Potential { get; init; }

    /// <summary>One order for the isotropic operator, or one for each axis.</summary>
    public required IReadOnlyList<Expr> Order { get; init; }

    public required SpaceOperator Operator { get; init; }

    /// <summary>That of the Caputo derivative in time.</summary>
    public required Expr TimeOrder { get; init; }

    public required Expr Hyperdiffusion { get; init; }

    /// <summary>The amplitude of white noise. Each part of a complex species has a noise of its own.</summary>
    public required Expr Noise { get; init; }

    public required Expr Linear { get; init; }

    /// <summary>
    /// For a part of a complex species: what the imaginary parts of its coefficients take from the other.
    /// </summary>
    public CrossTerms? Cross { get; init; }

    public required Expr Source { get; init; }

    /// <summary>A function of place alone.</summary>
    public required Expr Initial { get; init; }

    /// <summary>
    /// For stochastic methods: exactly so many particles, at one point or in proportion to the start.
    /// </summary>
    public long? Count { get; init; }

    public IReadOnlyList<double>? Position { get; init; }

    public Fluid? Fluid { get; init; }

    /// <summary>On one particle, along each axis.</summary>
    public required IReadOnlyList<Expr> Force { get; init; }

    public double Charge { get; init; }

    /// <summary>The amount that one particle stands for, if it is not that of all species.</summary>
    public double? Weight { get; init; }

    /// <summary>For a species on a surface.</summary>
    public Molecule? Molecule { get; init; }

    /// <summary>By <see cref="Side.Index"/>, and after those by the physical names of a mesh.</summary>
    public required IReadOnlyList<BoundaryCondition> Boundaries { get; init; }

    /// <summary>The condition on the edge of <see cref="Domain.Region"/>, or on all other faces of a mesh.</summary>
    public required BoundaryCondition Cut { get; init; }

    /// <summary>The species' table, for pointing at its keys in messages.</summary>
    public required Setting Settings { get; init; }

    public string Name => Symbol.Name;

    public int Index => Symbol.Species;

    /// <summary>The species' own diffusion, and that of its partner under the cross coefficients.</summary>
    public IEnumerable<Species> DiffusionTerms =>
        Cross is null ? [this] : [this, this with { Symbol = Cross.Partner, Diffusion = Cross.Diffusion }];

    public Expr LinearTerm => Linear * Symbol + (Cross is { } cross ? cross.Linear * cross.Partner : 0);

    public Expr OrderAlong(int axis) => Order[Order.Count == 1 ? 0 : axis];

    public Location LocationOf(string key) => (Settings[key] ?? Settings).Location;
}

internal sealed record CrossTerms(Concentration Partner, IReadOnlyList<Expr> Diffusion, Expr Linear);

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
    Dirichlet,

    /// <summary>The derivative along the outward normal.</summary>
    Neumann,

    /// <summary>The total flux into the domain, drift included.</summary>
    Flux,
}

/// <param name="Data">The right-hand side of the condition; species in it take their values on the wall.</param>
internal sealed record BoundaryCondition(BoundaryKind Kind, Expr Data, Location Location)
{
    /// <summary>True if it was given for a physical name of a mesh. It then holds on inner faces too.</summary>
    public bool IsNamed { get; init; }

    /// <summary>True if nothing is gained or lost here, drift apart.</summary>
    public bool IsClosed => Kind == BoundaryKind.Periodic || (Kind != BoundaryKind.Dirichlet && Data.IsZero);
}
