using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains;

/// <summary>
/// A linear map of fields that no stencil gives. It may depend on parameters, and on nothing else.
/// </summary>
internal abstract record FieldMap
{
    /// <summary>The map whose entries are the magnitudes of this one's.</summary>
    public virtual FieldMap Magnitudes => this;

    /// <summary>The symbol for its value at the current point.</summary>
    public Expr Of(Expr operand) => operand.IsZero ? Expr.Zero : new Mapped(this, operand, default);

    /// <summary>
    /// Collective, as is the result. That takes a field of one component, which it may destroy, to another.
    /// </summary>
    public abstract Action<Field, Field> Bind(Subdomain subdomain);
}

/// <summary>The value of a map, at an offset from the current point.</summary>
internal sealed record Mapped(FieldMap By, Expr Operand, Index3 Offset) : Functional
{
    public override IEnumerable<Expr> Arguments => [Operand];

    // As state, it is kept out of tables.
    public override Dependence Dependence => Dependence.Space | Dependence.State | Operand.Dependence;

    public override Mapped Map(Func<Expr, Expr> map) => this with { Operand = map(Operand) };
}

/// <summary>
/// A stiff term that reaches over the grid. Its stand-in is a stencil that treats the shortest waves alike, which is
/// what step limits and smoothers must know.
/// </summary>
internal sealed record Nonlocal(Expr Value, Expr StandIn) : Functional
{
    public override IEnumerable<Expr> Arguments => [Value, StandIn];

    public override Dependence Dependence => Dependence.Space | Dependence.State | Value.Dependence;

    public override Nonlocal Map(Func<Expr, Expr> map) => new(map(Value), map(StandIn));
}
