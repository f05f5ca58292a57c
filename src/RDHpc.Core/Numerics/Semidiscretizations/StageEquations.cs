using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>What a preconditioner is made from.</summary>
/// <param name="Jacobian">M − gain·θ·∂F/∂u, for one group of unknowns.</param>
/// <param name="GainOf">The factor gain·θ of each component.</param>
/// <param name="Rediscretise">
/// Gives the same stage on a coarser level, from that level's equations and the volume of its points.
/// </param>
internal sealed record StageJacobian(
    Jacobian Jacobian,
    Implicitness Implicitness,
    Func<int, Expr> GainOf,
    Func<RateEquations, Expr, NonlinearSystem> Rediscretise
);

/// <summary>Writes the residual of an <see cref="ImplicitStage"/> as formulas, and binds each stage's data to them.</summary>
internal sealed class StageEquations(Subdomain subdomain, StageForm form, int components)
{
    // On a coarser grid a Dirichlet value needs no correction. This diagonal makes it none, whatever is restricted there.
    private const double HugeDiagonal = 1e40;

    private static readonly RuntimeScalar OpenTheta = new("theta");

    private readonly Scalar[] gains = [.. Enumerable.Range(0, components).Select(k => subdomain.Scalars[Gain(k)])];
    private readonly Scalar time = subdomain.Scalars[RuntimeScalar.Time];
    private readonly Scalar sourceTime = subdomain.Scalars[SourceTime];
    private readonly Scalar endTime = subdomain.Scalars[EndTime];
    private readonly Scalar theta = subdomain.Scalars[OpenTheta];
    private readonly Binding known = subdomain.Workspace[Known];
    private readonly Binding old = subdomain.Workspace[Old];
    private readonly Binding lagged = subdomain.Workspace[Lagged];

    public static Port Known { get; } = new("known");

    public static RuntimeScalar EndTime { get; } = new("t_new");

    private Expr Theta => form.Theta is { } value ? Expr.Constant(value) : OpenTheta;

    public static RuntimeScalar Gain(int component) => new($"gain {component}");

    public void Bind(in ImplicitStage stage)
    {
        for (int k = 0; k < gains.Length; k++)
        {
            gains[k].Value = stage.Gains?[k] ?? stage.Gain;
        }

        time.Value = stage.Time;
        sourceTime.Value = stage.SourceTime ?? stage.Time;
        endTime.Value = stage.EndTime;
        theta.Value = stage.Theta;
        known.Field = stage.Known;
        old.Field = stage.Old;
        lagged.Field = stage.Extrapolated ?? stage.Old;
    }

    public void SetGain(double gain)
    {
        foreach (Scalar scalar in gains)
        {
            scalar.Value = gain;
        }
    }

    /// <param name="unknowns">The components that are solved for. The others count as known.</param>
    public StageJacobian Differentiate(RateEquations equations, int[] unknowns) =>
        new(
            new Jacobian(Residuals(equations, subdomain.Weight, unknowns, isCoarse: false)),
            form.Implicitness,
            k => Theta * Gain(k),
            (coarse, volume) => Residuals(coarse, volume, unknowns, isCoarse: true)
        );

    /// <summary>Each residual is weighted by the volume of its point, which keeps the Jacobian of diffusion symmetric.</summary>
    private NonlinearSystem Residuals(RateEquations equations, Expr volume, int[] unknowns, bool isCoarse)
    {
        Expr[] given = equations.ImposeDirichlet([.. equations.Rates.Select((_, k) => (Expr)State[k])], EndTime);
        return new NonlinearSystem(
            State,
            unknowns,
            [.. unknowns.Select(Residual)],
            [.. unknowns.Select(k => equations.IsDirichlet[k])]
        );

        Expr Residual(int k)
        {
            Expr load = equations.Weak.Loads[k].SubstituteEverywhere(AtStage);
            Expr free = equations.Weak.Mass(k, (Expr)State[k] - Known[k]) - Gain(k) * load;
            Expr dirichlet = isCoarse ? HugeDiagonal * (Expr)State[k] : State[k] - given[k];
            return volume * If(equations.IsDirichlet[k], dirichlet, free);
        }

        Expr? AtStage(Symbol symbol) =>
            symbol switch
            {
                Element element when element.Port == State => Theta * element
                    + (1 - Theta) * (element with { Port = Old }),
                Element element when element.Port == Lagged && !form.Extrapolates => element with
                {
                    Port = unknowns.Contains(element.Component) ? Old : State,
                },
                _ => null,
            };
    }
}
