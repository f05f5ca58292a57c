using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Describes a discretised model to the implicit steppers.</summary>
internal static class ImplicitForm
{
    public static ImplicitProblem Of(Discretisation problem, Stepping stepping)
    {
        Model model = problem.Model;
        bool lags = stepping.Scheme.Implicitness == Implicitness.Lagged;
        return new ImplicitProblem(
            Equations,
            stepping.Unknowns((species, group) => IsSymmetric(model, species, group, lags)),
            [.. problem.Grid.Axes.Select(axis => Sum(model.Species.Select(species => Typical(model, species, axis))))],
            (k, side) =>
                (side is null ? model.Species[k].Cut : model.Species[k].Boundaries[side.Index]).Kind
                == BoundaryKind.Dirichlet,
            stepping.Preconditioner,
            stepping.Tolerance
        );

        // Central drift is no good to a smoother once the cells are large, so coarser grids take it upwind.
        RateEquations Equations(Grid grid)
        {
            SpatialChoices choices =
                grid == problem.Grid ? problem.Choices : problem.Choices with { Advection = Advection.Upwind };
            if (lags)
            {
                return Lag(model, grid, choices);
            }

            if (grid == problem.Grid)
            {
                return problem.Equations;
            }

            return new Discretisation(model, grid, choices).Equations;
        }
    }

    /// <summary>
    /// Each species gets a twin that stands for its known level in coefficients, reactions and sources. The twins are
    /// discretised like any species, walls and all, and then renamed to the port of lagged values.
    /// </summary>
    private static RateEquations Lag(Model model, Grid grid, SpatialChoices choices)
    {
        int count = model.Species.Count;
        IEnumerable<Species> unknowns = model.Species.Select(species =>
            WithLaggedCoefficients(species) with
            {
                Source = Known(model.Production(species))
                    .SubstituteEverywhere(symbol =>
                        symbol == RuntimeScalar.Time ? RateEquations.SourceTime : (Expr?)null
                    ),
            }
        );
        IEnumerable<Species> twins = model.Species.Select(species =>
            WithLaggedCoefficients(species) with
            {
                Symbol = Twin(species.Symbol),
                Cross = species.Cross is { } cross
                    ? cross with
                    {
                        Partner = Twin(cross.Partner),
                        Diffusion = [.. cross.Diffusion.Select(Known)],
                    }
                    : null,
                Boundaries = [.. species.Boundaries.Select(wall => wall with { Data = Known(wall.Data) })],
                Cut = species.Cut with { Data = Known(species.Cut.Data) },
            }
        );
        RateEquations doubled = new Discretisation(
            model with
            {
                Species = [.. unknowns, .. twins],
                Reactions = [],
                Observables = [],
            },
            grid,
            choices
        ).Equations;
        return new RateEquations(
            [.. doubled.Rates.Take(count).Select(Rename)],
            [.. doubled.IsPrescribed.Take(count)],
            (values, time) => doubled.Constrain([.. values, .. values], time)[..count]
        );

        Concentration Twin(Concentration species) => species with { Species = species.Species + count };

        Expr Known(Expr expression) =>
            expression.SubstituteEverywhere(symbol =>
                symbol switch
                {
                    Concentration species => Twin(species),
                    Derivative derivative => derivative with { Of = Twin(derivative.Of) },
                    _ => (Expr?)null,
                }
            );

        Species WithLaggedCoefficients(Species species) =>
            species with
            {
                Diffusion = [.. species.Diffusion.Select(Known)],
                Velocity = [.. species.Velocity.Select(Known)],
                Linear = Known(species.Linear),
                Cross = species.Cross is { } cross
                    ? cross with
                    {
                        Diffusion = [.. cross.Diffusion.Select(Known)],
                        Linear = Known(cross.Linear),
                    }
                    : null,
            };

        Expr Rename(Expr formula) =>
            formula.SubstituteEverywhere(symbol =>
                symbol is Element element && element.Port == RateEquations.State && element.Component >= count
                    ? element with
                    {
                        Port = RateEquations.Lagged,
                        Component = element.Component - count,
                    }
                    : (Expr?)null
            );
    }

    /// <summary>
    /// True for conservative diffusion of a real species that nothing couples to the rest of its group.
    /// </summary>
    private static bool IsSymmetric(Model model, Species species, Species[] group, bool lags)
    {
        Expr[] coefficients = lags ? [] : [.. species.Diffusion, model.LocalRate(species)];
        IEnumerable<Symbol> used = coefficients
            .Concat(species.Boundaries.Append(species.Cut).Select(wall => wall.Data))
            .AllSymbols<Symbol>();
        return species.Cross is null
            && !species.IsFractional()
            && species.Velocity.All(v => v.IsZero)
            && (species.Form == DiffusionForm.Flux || !species.Diffusion.Any(d => d.DependsOn(Dependence.Space)))
            && !used.Any(symbol =>
                symbol is Derivative or Functional || group.Any(other => other != species && other.Symbol == symbol)
            );
    }

    /// <summary>|D| in the middle of the box, with all else that varies set to 1.</summary>
    private static Expr Typical(Model model, Species species, int axis) =>
        (Abs(species.Diffusion[axis]) + Abs(species.Cross?.Diffusion[axis] ?? 0)).Substitute(symbol =>
            symbol switch
            {
                Parameter => null,
                Coordinate(var along) => model.Domain.Axes[along].Min + model.Domain.Axes[along].Length / 2,
                _ => Expr.One,
            }
        );
}
