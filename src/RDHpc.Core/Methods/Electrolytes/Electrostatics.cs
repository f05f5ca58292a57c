using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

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
);
