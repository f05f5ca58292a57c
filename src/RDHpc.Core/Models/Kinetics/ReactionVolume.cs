using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>One well-mixed volume, as a method stores it: the whole system, or one cell of a lattice.</summary>
/// <param name="Count">The formula for the number of molecules of a species.</param>
/// <param name="Size">The system size Ω: the molecules that the volume holds at unit concentration.</param>
/// <param name="Translate">Turns an expression of the model into one of the method's own variables.</param>
/// <param name="IsContinuous">True for mean counts, which follow the rate equations.</param>
internal sealed record ReactionVolume(
    Func<Concentration, Expr> Count,
    Expr Size,
    Func<Expr, Expr> Translate,
    bool IsContinuous = false
);
