using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>Where a species lives on a surface, and how large its molecules are.</summary>
/// <param name="Radius">With a partner's, the distance along the membrane at which they meet.</param>
/// <param name="EncounterHeight">With a partner's, the widest gap that they meet across.</param>
/// <param name="StericHeight">It stays out of narrower gaps.</param>
internal sealed record Molecule(int Surface, Expr Radius, Expr EncounterHeight, Expr StericHeight)
{
    public static Molecule Of(Species species) =>
        new(
            species.Get(MoleculeKeys.Surface),
            species.Get(MoleculeKeys.Radius),
            species.Get(MoleculeKeys.EncounterHeight),
            species.Get(MoleculeKeys.StericHeight)
        );
}
