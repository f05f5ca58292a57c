using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Kinetics;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// A reaction of the network, or the diffusion of a species, compiled to moves on the sites. Its events are counted
/// under its name.
/// </summary>
/// <param name="Moves">One for each species that may set it off.</param>
internal sealed record UpdateRule(
    string Name,
    Expr Propensity,
    Stoichiometry Stoichiometry,
    IReadOnlyList<LatticeMove> Moves,
    Location Location
)
{
    public int Order => Stoichiometry.Order;
}
