using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>
/// A membrane: where a function of place is 0. It is negative inside the cell, and is either an expression or a
/// threshold less the sum of some balls.
/// </summary>
internal sealed record Surface(string Name, Section Section)
{
    /// <summary>Its parameters are filled in.</summary>
    public Expr? Implicit { get; init; }

    public IReadOnlyList<Ball> Balls { get; init; } = [];

    /// <summary>For a mask, the balls of its outermost voxels. The membrane is within their reach.</summary>
    public IReadOnlyList<Ball> Rim { get; init; } = [];

    public double Threshold { get; init; }

    /// <summary>The size of the smallest feature that must be found.</summary>
    public double Resolution { get; init; } = double.PositiveInfinity;
}

/// <summary>Adds (1 − d²/R²)² within its radius.</summary>
internal readonly record struct Ball(double X, double Y, double Z, double Radius);
