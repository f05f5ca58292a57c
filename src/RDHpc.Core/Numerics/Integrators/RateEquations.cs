using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The same equations as mass·du/dt = loads, which implicit steppers solve with no inverse of the mass.
/// </summary>
/// <param name="Mass">Given a component and its values.</param>
internal sealed record WeakForm(IReadOnlyList<Expr> Loads, Func<int, Expr, Expr> Mass);

/// <summary>du/dt = rates, where some values may be prescribed in place of being integrated.</summary>
/// <param name="Rates">One formula per component, of the port <see cref="State"/> and of the time.</param>
/// <param name="Constrain">Given new values and their time, gives them with the prescribed ones replaced.</param>
internal sealed record RateEquations(
    IReadOnlyList<Expr> Rates,
    IReadOnlyList<Expr> IsPrescribed,
    Func<IReadOnlyList<Expr>, Expr, Expr[]> Constrain
)
{
    /// <summary>Holds the solution between steps.</summary>
    public static Port State { get; } = new("state");

    /// <summary>In lagged equations, the values that coefficients, reactions and sources see.</summary>
    public static Port Lagged { get; } = new("lagged");

    /// <summary>In lagged equations, the time that reactions and sources see.</summary>
    public static RuntimeScalar SourceTime { get; } = new("t_source");

    public int Components => Rates.Count;

    /// <summary>The terms of the rates that exponential steppers treat exactly.</summary>
    public IReadOnlyList<Expr> Linear { get; init; } = [];

    /// <summary>The two parts of each rate where it is not prescribed, if the method tells them apart.</summary>
    public IReadOnlyList<Expr> Transport { get; init; } = [];

    /// <inheritdoc cref="Transport"/>
    public IReadOnlyList<Expr> Local { get; init; } = [];

    public WeakForm Weak
    {
        get => field ?? new(Rates, (_, values) => values);
        init;
    }

    /// <summary>A formula of the state as one of the lagged values, at the time that sources see.</summary>
    public static Expr Lag(Expr formula) =>
        formula.SubstituteEverywhere(symbol =>
            symbol is Element element && element.Port == State ? element with { Port = Lagged }
            : symbol == RuntimeScalar.Time ? SourceTime
            : (Expr?)null
        );

    public Linearisation LinearPart() =>
        new(new GridSystem(State, [.. Enumerable.Range(0, Components)], [.. Linear], []));
}
