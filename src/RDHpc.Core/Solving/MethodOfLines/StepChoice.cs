using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Semidiscretizations;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>Checks the user's step against a scheme's stability region, or chooses one, from the start of a run.</summary>
internal sealed class StepChoice(Stepping stepping, FormulaSemidiscretization system, Remarks remarks)
{
    private const double Margin = 0.9;

    private Model Model => stepping.Model;

    /// <summary>The local terms of a species that the scheme takes explicitly, if it takes any so.</summary>
    public Func<Species, Expr> ExplicitTerms { get; init; } =
        stepping.Scheme.IsExplicit ? stepping.Model.LocalRate : stepping.Model.Production;

    /// <summary>Refuses the user's step, unless unstable ones are allowed.</summary>
    public static void RefuseUnstable(Stepping stepping, double step, double limit, Remarks remarks)
    {
        TimeSettings time = stepping.Model.Time;
        Location place = stepping.Model.LocationOf(time.Mesh is null ? TimeKeys.Step : TimeKeys.Mesh);
        string subject = time.Mesh is null ? "time.step" : "The longest step";
        string finding =
            $"{place}: {subject} = {Wording.Number(step)} is above the "
            + $"stability limit of {stepping.Scheme.Name} for this model and grid, {Wording.Number(limit)}.";
        if (!stepping.Model.Solver.AllowUnstable)
        {
            throw new InputException(
                $"{finding} Use a shorter step, leave time.step out, or set solver.allow_unstable = true."
            );
        }

        remarks.Warn("unstable", finding);
    }

    /// <summary>Collective. The largest finite value that an expression of the model has now.</summary>
    public double Largest(Expr expression)
    {
        Expr value = system.Translate(expression);
        if (value.DependsOn(Dependence.Space))
        {
            value = new Reduction(ReductionKind.Max, If(IsFinite(value), value, 0));
        }

        return new ReductionEvaluator(system.Subdomain, [value]).Take()[0];
    }

    /// <summary>Collective. For an adaptive stepper it is the longest step.</summary>
    /// <param name="spectralRadius">That of the transport of a species.</param>
    public double Choose(Func<Species, double> spectralRadius)
    {
        RequireWellPosed();
        if (stepping.Scheme.Region is not { } region)
        {
            return Model.Time.Step ?? double.PositiveInfinity;
        }

        double limit = double.IsFinite(region.Real) ? region.Real / Model.Species.Max(spectralRadius) : region.Real;
        if (Model.Time.Step is { } step)
        {
            if (step > limit)
            {
                RefuseUnstable(stepping, step, limit, remarks);
            }

            WarnOfFastReactions(step, spectralRadius);
            return step;
        }

        if (limit == 0)
        {
            throw new InputException(
                Model.StepLocation(),
                $"No step of {stepping.Scheme.Name} is stable for waves that nothing damps. Use rk4 or dormand-prince."
            );
        }

        double reactions = Model.Species.Max(species => Largest(Abs(Model.LocalRate(species).Partial(species.Symbol))));
        double longest = Math.Min(Margin * limit, region.Accurate / reactions);

        // A whole fraction of the natural step, so that output times are whole steps too.
        return Model.NaturalStep / Math.Max(1, Math.Ceiling(Model.NaturalStep / longest));
    }

    /// <summary>
    /// Collective. Warns if the terms that are taken explicitly are too fast for a step. They are judged by Gershgorin's
    /// bound on their Jacobian at the start, which may soon pass, so it is no reason to refuse.
    /// </summary>
    public void WarnOfFastReactions(double step, Func<Species, double> spectralRadius)
    {
        TimeScheme scheme = stepping.Scheme;
        double reach = scheme.IsExplicit ? scheme.Region!.Real : scheme.Region!.Reactions;
        if (!double.IsFinite(reach) || scheme is ExponentialScheme { MustConverge: true })
        {
            return;
        }

        double longest = Model.Species.Min(LongestStableStep);
        if (step > longest)
        {
            remarks.Warn(
                "unstable",
                "The reactions are taken explicitly, and at the start may be unstable above a step of "
                    + $"{Wording.Number(longest, 3)}. Check the result with a shorter time.step"
                    + (scheme.IsExplicit ? ", or use sdirk4." : ", or move a constant linear loss to linear.")
            );
        }

        double LongestStableStep(Species species)
        {
            Expr terms = ExplicitTerms(species);
            double rate = Largest(Sum(Model.Species.Select(other => Abs(terms.Partial(other.Symbol)))));
            double gain = reach / (rate + (scheme.IsExplicit ? spectralRadius(species) : 0));

            // In the L1 formula, Γ(2 − α)·h^α takes the place of the step h.
            double order = system.TimeOrder(species.Index);
            return order == 1 ? gain : Math.Pow(gain / SpecialFunctions.Gamma(2 - order), 1 / order);
        }
    }

    /// <summary>Hyperdiffusion makes negative diffusion well-posed.</summary>
    private void RequireWellPosed()
    {
        foreach (Species species in Model.Species)
        {
            bool mayBeNegative = Model.Solver.AllowUnstable || !species.Hyperdiffusion.IsZero;
            if (!mayBeNegative && species.Diffusion.Any(d => Largest(-d) > 0))
            {
                throw new InputException(
                    species.LocationOf(Diffusion.Key),
                    $"The diffusion of {species.Name} is negative at the start. That is ill-posed: keep it at 0 or "
                        + "above, or set solver.allow_unstable = true."
                );
            }
        }
    }
}
