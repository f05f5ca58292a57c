using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Rates that bound the time step. Each is the largest over all points and species.</summary>
internal enum Measure
{
    /// <summary>|v| h / D.</summary>
    Peclet,

    /// <summary>
    /// The decay of the shortest wave with frozen coefficients: Σ 4D/h², upwind drift and linear loss.
    /// </summary>
    Damping,

    /// <summary>What a point loses by itself: Σ 2D/h², upwind drift and linear loss.</summary>
    Outflow,

    /// <summary>Σ |v|/h for central drift.</summary>
    Oscillation,

    /// <summary>
    /// What Euler's step takes from the damping: Σ v²/D for central drift, and Σ 4|D|²/(h² Re D) for complex D.
    /// </summary>
    Antidiffusion,

    /// <summary>Gershgorin's bound on the decay rates of one species with the others held fixed.</summary>
    OwnRows,

    /// <summary>Gershgorin's bound on all eigenvalues.</summary>
    AllRows,

    /// <summary>The same for the reactions alone.</summary>
    Reactions,
}

/// <summary>The largest value so far of each <see cref="Measure"/>.</summary>
internal sealed class MeasureValues
{
    public const int Count = (int)Measure.Reactions + 1;

    private readonly double[] values = new double[Count];

    public double this[Measure measure] => values[(int)measure];

    public void Clear() => Array.Clear(values);

    /// <param name="now">One value for each measure, in their order.</param>
    public void Raise(ReadOnlySpan<double> now)
    {
        for (int i = 0; i < Count; i++)
        {
            values[i] = Math.Max(values[i], now[i]);
        }
    }
}

/// <summary>
/// Writes each <see cref="Measure"/> as a formula, from the coefficients and the Jacobian of the rates.
/// </summary>
internal sealed class SpectralBounds(FiniteDifferenceEquations problem)
{
    private Grid Grid => problem.Grid;

    /// <summary>Points where it is not finite are left to the run, which will name them.</summary>
    public Expr Of(Measure measure) =>
        Largest(
            problem
                .Terms.Select(terms => Of(measure, terms))
                .Select(value => If(problem.IsInside & IsFinite(value), value, 0))
        );

    private static Expr RowSum(Expr rate, Func<Element, bool> counts) =>
        Sum(
            rate.Symbols<Element>()
                .Where(element => element.Port == State && counts(element))
                .Select(element => Abs(rate.Partial(element)))
        )
        + Sum(
            rate.Symbols<Mapped>()
                .Select(mapped =>
                    Abs(rate.Partial(mapped)) * mapped.By.Magnitudes.Of(RowSum(mapped.Operand, _ => true))
                )
        );

    /// <summary>The loss rate that does not rest on the present state, which may soon pass.</summary>
    private static Expr LinearLoss(SpeciesTerms terms)
    {
        Expr loss = -terms.Local.Partial(State[terms.Species.Index]);
        Expr atZero = loss.Substitute(symbol =>
            symbol.Dependence.HasFlag(Dependence.State) && symbol is not OnPlane ? Expr.Zero : null
        );
        return If(Min(loss, atZero) > 0, Min(loss, atZero), 0);
    }

    private Expr Of(Measure measure, SpeciesTerms terms)
    {
        Element own = State[terms.Species.Index];
        terms = terms with { Transport = terms.Transport.Localised() };
        Expr rate = terms.Transport + terms.Local;
        bool central = problem.Choices.Advection == AdvectionScheme.Central;
        Expr crossing = Sum(Axes(terms).Select(axis => Abs(terms.Velocity[axis]) * Grid.InverseSpan(axis)));
        Expr exchange =
            (central ? 0 : crossing) + Sum(Axes(terms).Select(axis => Strength(terms, axis) * Conductance(axis)));
        return measure switch
        {
            Measure.Peclet => Largest(Axes(terms).Select(axis => Peclet(terms, axis, central))),
            Measure.Damping => Max(2 * exchange + LinearLoss(terms), Free(-terms.Transport.Partial(own))),
            Measure.Outflow => Max(
                exchange + LinearLoss(terms),
                Free(LinearLoss(terms) - terms.Transport.Partial(own))
            ),
            Measure.Oscillation => central ? crossing : 0,
            Measure.Antidiffusion => Sum(Axes(terms).Select(axis => Antidiffusion(terms, axis, central))),
            Measure.OwnRows => Free(
                RowSum(rate, other => other.Component == own.Component && other != own) - rate.Partial(own)
            ),
            Measure.AllRows => Free(RowSum(rate, _ => true)),
            _ => Free(RowSum(terms.Local, other => other.Offset == default)),
        };

        Expr Free(Expr value) => If(terms.IsDirichlet, 0, value);
    }

    private static Expr Strength(SpeciesTerms terms, int axis) =>
        terms.CrossDiffusion[axis].IsZero
            ? terms.Diffusion[axis]
            : Sqrt(Square(terms.Diffusion[axis]) + Square(terms.CrossDiffusion[axis]));

    /// <summary>2/h² on a uniform axis.</summary>
    private Expr Conductance(int axis) => Sum(Side.Of(axis).Select(Grid.InverseGap)) * Grid.InverseSpan(axis);

    private Expr Antidiffusion(SpeciesTerms terms, int axis, bool central) =>
        (central ? If(terms.Diffusion[axis] > 0, Square(terms.Velocity[axis]) / terms.Diffusion[axis], 0) : 0)
        + (
            terms.CrossDiffusion[axis].IsZero
                ? 0
                : 2 * Conductance(axis) * Square(Strength(terms, axis)) / Max(terms.Diffusion[axis], 1e-100)
        );

    private Expr Peclet(SpeciesTerms terms, int axis, bool central) =>
        Min(
            Abs(terms.EffectiveVelocity[axis] - (central ? 0 : terms.Velocity[axis]))
                / Grid.InverseSpan(axis)
                / Max(Strength(terms, axis), 1e-300),
            1e300
        );

    /// <summary>Along an axis of one cell nothing moves, unless a wall draws on it.</summary>
    private IEnumerable<int> Axes(SpeciesTerms terms) =>
        Grid.Axes.Where(axis =>
            Grid[axis].Points > 1 || Side.Of(axis).Any(side => terms.Species.Boundaries[side.Index] is Dirichlet)
        );
}
