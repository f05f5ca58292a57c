using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Solvers;

/// <summary>Equations R = 0 for some components of a field, on one grid.</summary>
/// <param name="Port">The field. Its other components count as known.</param>
/// <param name="Residuals">One for each unknown component, weighted by the cell's volume.</param>
/// <param name="IsDirichlet">For each, true where the equation only sets the value.</param>
internal sealed record NonlinearSystem(Port Port, int[] Components, Expr[] Residuals, Expr[] IsDirichlet);

/// <summary>
/// The slope of one residual by one unknown at an offset. Rows and columns count the unknown components.
/// </summary>
internal sealed record JacobianEntry(int Row, Element Unknown, Expr Value)
{
    public int Column => Unknown.Component;
}

/// <summary>
/// The Jacobian of a system, as formulas. Kernels compute its entries as they need them, so none is stored.
/// </summary>
internal sealed class Jacobian
{
    public Jacobian(NonlinearSystem system)
    {
        System = system;
        List<JacobianEntry> entries = [];
        foreach ((int row, Expr residual) in system.Residuals.Select(Stencils.Localised).Index())
        {
            foreach (Element element in residual.Symbols<Element>().Where(IsUnknown))
            {
                entries.Add(new JacobianEntry(row, Rename(element, LinearMaps.Input), residual.Partial(element)));
            }
        }

        Entries = [.. entries.Where(entry => !entry.Value.IsZero)];
    }

    public NonlinearSystem System { get; }

    /// <summary>
    /// The local part: all but what acts through reductions and maps, with stand-ins for nonlocal terms.
    /// </summary>
    public IReadOnlyList<JacobianEntry> Entries { get; }

    public int Size => System.Components.Length;

    public bool IsLinear => !Product.AllSymbols<Element>().Any(IsUnknown);

    public bool IsConstant => IsLinear && !Product.AllSymbols<RuntimeScalar>().Any();

    /// <summary>True if the local part alone would make a poor preconditioner.</summary>
    public bool IsNonlocal => System.Residuals.Symbols<Nonlocal>().Any();

    /// <summary>
    /// The whole Jacobian times <see cref="LinearMaps.Input"/>. A minimum or maximum over the domain is held fixed.
    /// </summary>
    public Expr[] Product => [.. System.Residuals.Select(Differential)];

    /// <summary>For each row, the sum of the magnitudes of its terms at the present state.</summary>
    public IEnumerable<Expr> Magnitudes =>
        System
            .Residuals.Select(Stencils.Localised)
            .Select(residual =>
                Sum(
                    residual
                        .Symbols<Element>()
                        .Where(IsUnknown)
                        .Select(element => Abs(residual.Partial(element) * element))
                )
            );

    /// <summary>The sum of the magnitudes of the local part's entries in one row, as far as they are finite.</summary>
    public Expr RowSum(int row) =>
        Sum(Entries.Where(entry => entry.Row == row).Select(entry => If(IsFinite(entry.Value), Abs(entry.Value), 0)));

    /// <summary>
    /// What a preconditioner should invert, times <see cref="LinearMaps.Input"/>: the local part, unless that will not do.
    /// Neighbours of equal weight are added first.
    /// </summary>
    public Expr StiffProduct(int row) =>
        IsNonlocal
            ? Differential(System.Residuals[row])
            : Sum(
                Entries
                    .Where(entry => entry.Row == row)
                    .GroupBy(entry => entry.Value, entry => (Expr)entry.Unknown)
                    .Select(equal => equal.Key * Sum(equal))
            );

    /// <summary>
    /// Solves with the block that couples the unknowns of one point, by Gaussian elimination on formulas.
    /// </summary>
    public Expr[] SolveAtPoint(IEnumerable<Expr> rightSide)
    {
        Expr[][] rows = [.. rightSide.Select(value => Enumerable.Repeat(Expr.Zero, Size).Append(value).ToArray())];
        foreach (JacobianEntry entry in Entries.Where(entry => entry.Unknown.Offset == default))
        {
            rows[entry.Row][entry.Column] = entry.Value;
        }

        return Elimination.Solve(rows, (_, pivot) => 1 / pivot);
    }

    private bool IsUnknown(Element element) =>
        element.Port == System.Port && System.Components.Contains(element.Component);

    private Element Rename(Element element, Port port) =>
        element with
        {
            Port = port,
            Component = Array.IndexOf(System.Components, element.Component),
        };

    private Expr Differential(Expr formula) =>
        formula.Chain(symbol =>
            symbol switch
            {
                Element element when IsUnknown(element) => Rename(element, LinearMaps.Input),
                Reduction { Kind: not (ReductionKind.Min or ReductionKind.Max) } sum => DifferentialOfLinear(
                    sum,
                    sum.Operand
                ),
                Mapped mapped => DifferentialOfLinear(mapped, mapped.Operand),
                Nonlocal term => Differential(term.Value),
                _ => Expr.Zero,
            }
        );

    private Expr DifferentialOfLinear(Functional linear, Expr operand)
    {
        Expr inner = Differential(operand);
        if (inner.IsZero)
        {
            return Expr.Zero;
        }

        return linear.Map(argument => argument == operand ? inner : argument);
    }
}
