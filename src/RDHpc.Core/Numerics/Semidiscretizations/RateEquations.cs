using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>The same equations as M du/dt = F, which implicit steppers solve with no inverse of the mass matrix.</summary>
/// <param name="Loads">F, for each component.</param>
/// <param name="Mass">Applies M, given a component and its values.</param>
internal sealed record WeakForm(IReadOnlyList<Expr> Loads, Func<int, Expr, Expr> Mass);

/// <summary>du/dt = rates, as formulas for one point. At Dirichlet points the value is given, and the rate is 0.</summary>
/// <param name="Rates">One formula per component, of the port <see cref="State"/> and of the time.</param>
/// <param name="IsDirichlet">For each component, true at the points whose value is given.</param>
/// <param name="ImposeDirichlet">Given values and their time, gives them with those at Dirichlet points replaced.</param>
internal sealed record RateEquations(
    IReadOnlyList<Expr> Rates,
    IReadOnlyList<Expr> IsDirichlet,
    Func<IReadOnlyList<Expr>, Expr, Expr[]> ImposeDirichlet
)
{
    /// <summary>Holds the solution.</summary>
    public static Port State { get; } = new("state");

    /// <summary>In an implicit stage, the solution at the start of the step.</summary>
    public static Port Old { get; } = new("old");

    /// <summary>In lagged equations, the values that coefficients, reactions and sources see.</summary>
    public static Port Lagged { get; } = new("lagged");

    /// <summary>In lagged equations, the time that reactions and sources see.</summary>
    public static RuntimeScalar SourceTime { get; } = new("t_source");

    public int Components => Rates.Count;

    /// <summary>Without a mass matrix, the loads are the rates.</summary>
    public WeakForm Weak
    {
        get => field ?? new(Rates, (_, values) => values);
        init;
    }

    /// <summary>A formula of the state as one of the lagged values, at the time that sources see.</summary>
    public static Expr Lag(Expr formula) =>
        formula.SubstituteEverywhere(symbol =>
            symbol switch
            {
                Element element when element.Port == State => element with { Port = Lagged },
                _ when symbol == RuntimeScalar.Time => SourceTime,
                _ => (Expr?)null,
            }
        );

    /// <summary>The derivative of the rates by the state.</summary>
    public Jacobian Jacobian() => new(new NonlinearSystem(State, [.. Enumerable.Range(0, Components)], [.. Rates], []));
}
