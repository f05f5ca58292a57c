using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>What makes a species a fluid of dissipative particles.</summary>
/// <param name="Friction">γ.</param>
/// <param name="InitialVelocity">What the thermal velocities are added to.</param>
internal sealed record Fluid(Expr Friction, IReadOnlyList<Expr> InitialVelocity);

/// <summary>A soft wall on one side of the box.</summary>
/// <param name="Charge">Per area.</param>
/// <param name="Velocity">That which its friction drags the fluid towards.</param>
internal sealed record SoftWall(Side Side, Expr Charge, Expr Friction, IReadOnlyList<Expr> Velocity, Section Section)
{
    public Setting Settings => Section.Setting;
}

/// <param name="Smearing">The standard deviation of each Gaussian charge.</param>
/// <param name="Order">That of the B-splines.</param>
/// <param name="Field">The applied one, along each axis.</param>
/// <param name="SlabGap">The empty space between a slit and its periodic image.</param>
internal sealed record Electrostatics(
    double BjerrumLength,
    double Smearing,
    int Order,
    IReadOnlyList<Expr> Field,
    double SlabGap,
    Section Section
)
{
    public Setting Settings => Section.Setting;
}

/// <summary>Time averages in bins. They span some axes, and average over the others.</summary>
/// <param name="From">The time of the first sample.</param>
internal sealed record Profile(
    string Name,
    IReadOnlyList<int> Axes,
    IReadOnlyList<long> Bins,
    double From,
    Section Section
)
{
    public Setting Settings => Section.Setting;
}
