using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>
/// A membrane: where a function of place is 0. It is negative inside the cell, and is either an expression or a
/// threshold less the sum of some balls.
/// </summary>
internal sealed record Surface(string Name, Section Section)
{
    public Setting Settings => Section.Setting;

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

/// <summary>The first of two surfaces is moved until it is so far from the second.</summary>
/// <param name="Part">A condition on place for the balls that move, and for where the gap is measured.</param>
internal sealed record Contact(int First, int Second, double Gap, Expr Part, Section Section)
{
    public Setting Settings => Section.Setting;
}

/// <summary>Where a species lives on a surface, and how large its molecules are.</summary>
/// <param name="Radius">With a partner's, the distance along the membrane at which they meet.</param>
/// <param name="EncounterHeight">With a partner's, the widest gap that they meet across.</param>
/// <param name="StericHeight">It stays out of narrower gaps.</param>
internal sealed record Molecule(int Surface, Expr Radius, Expr EncounterHeight, Expr StericHeight);

/// <summary>The stays of some species in a region of their surface.</summary>
/// <param name="Probe">Narrows the region to where a molecule of this steric height does not fit.</param>
/// <param name="Threshold">An unbroken stay of this length is an activation.</param>
internal sealed record Residence(
    string Name,
    IReadOnlyList<int> Species,
    Expr Region,
    double? Probe,
    double? Threshold,
    Section Section
)
{
    public Setting Settings => Section.Setting;
}
