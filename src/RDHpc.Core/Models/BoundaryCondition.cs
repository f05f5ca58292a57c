using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Features;

namespace RDHpc.Models;

/// <summary>What holds for one species on one part of the boundary.</summary>
/// <param name="Data">The right-hand side g of the condition; species in it take their values on the wall.</param>
internal abstract record BoundaryCondition(Expr Data, Location Location)
{
    /// <summary>What a method lists to take this condition.</summary>
    public abstract Feature Type { get; }

    /// <summary>True if it was given for a physical name of a mesh. It then holds on inner faces too.</summary>
    public bool IsNamed { get; init; }

    /// <summary>True if nothing is gained or lost here, drift apart.</summary>
    public bool IsClosed => this is not Dirichlet && Data.IsZero;
}

/// <summary>What leaves through one side enters through the opposite one.</summary>
internal sealed record Periodic(Location Location) : BoundaryCondition(Expr.Zero, Location)
{
    public static Feature Feature { get; } = new("a periodic boundary") { Mend = "Give that axis walls" };

    public override Feature Type => Feature;
}

/// <summary>u = g. The model file calls it <c>value</c>, or "absorbing" if g is 0.</summary>
internal sealed record Dirichlet(Expr Data, Location Location) : BoundaryCondition(Data, Location)
{
    public static Feature Feature { get; } =
        new("a wall with a value (Dirichlet)") { Mend = "Give it another condition" };

    public override Feature Type => Feature;
}

/// <summary>∂u/∂n = g, along the outward normal. The model file calls it <c>derivative</c>.</summary>
internal abstract record DerivativeCondition(Expr Data, Location Location) : BoundaryCondition(Data, Location);

/// <summary>∂u/∂n = g, where g does not depend on u.</summary>
internal sealed record Neumann(Expr Data, Location Location) : DerivativeCondition(Data, Location)
{
    public static Feature Feature { get; } =
        new("a wall with a derivative (Neumann)") { Mend = "Give it another condition" };

    public override Feature Type => Feature;
}

/// <summary>∂u/∂n = g(u).</summary>
internal sealed record Robin(Expr Data, Location Location) : DerivativeCondition(Data, Location)
{
    public static Feature Feature { get; } = new("a Robin condition") { Mend = "Give it another condition" };

    public override Feature Type => Feature;
}

/// <summary>The total flux into the domain is g, drift included. "no-flux" is g = 0.</summary>
internal sealed record Flux(Expr Data, Location Location) : BoundaryCondition(Data, Location)
{
    public static Feature Feature { get; } = new("a wall with a flux") { Mend = "Give it another condition" };

    public override Feature Type => Feature;
}
