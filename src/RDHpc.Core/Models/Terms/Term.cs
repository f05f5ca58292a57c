using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>One term of a species' equation. A method that does not list its <see cref="Kind"/> refuses the model.</summary>
/// <param name="Origin">The key that brought the term into the equation.</param>
internal abstract record Term(Given Origin)
{
    /// <summary>What a method lists to take this term. It holds the term's name for people.</summary>
    public abstract Feature Kind { get; }

    public abstract IReadOnlyList<Expr> Coefficients { get; }

    public Location Location => Origin.Location;

    /// <summary>True for a term that is written out but changes nothing, which any method may leave aside.</summary>
    public bool Vanishes { get; init; }

    /// <summary>The term as the user would find it in the file.</summary>
    public virtual string Label => Origin.Path;

    /// <summary>The same term with each of its coefficients changed, as a stepper does to take them from a known level.</summary>
    public abstract Term Map(Func<Expr, Expr> change);

    /// <summary>
    /// The term in the equation of one part of a complex species. With real coefficients, it is the same in both.
    /// </summary>
    public virtual Term ForPart(ComplexPart part) => this;
}

/// <summary>The real or the imaginary part of a complex species, each of which is a real species of its own.</summary>
internal sealed record ComplexPart(bool IsImaginary)
{
    public Expr Of(Expr value) => IsImaginary ? value.Im() : value.Re();

    /// <summary>
    /// What a coefficient a + ib multiplies the other part by: (a + ib)(u + iv) = (au − bv) + i(av + bu).
    /// </summary>
    public Expr CrossFactor(Expr coefficient) => (IsImaginary ? 1 : -1) * coefficient.Im();
}
