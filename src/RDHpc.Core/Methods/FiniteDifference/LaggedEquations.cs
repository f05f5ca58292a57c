using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// The equations with coefficients, reactions and sources from a known level. Each species gets a twin that stands for
/// that level. The twins are discretised like any species, walls and all, and then renamed to the port of lagged values.
/// </summary>
internal static class LaggedEquations
{
    public static RateEquations Of(Model model, Grid grid, SpatialChoices choices)
    {
        int count = model.Species.Count;
        IEnumerable<Species> unknowns = model.Species.Select(WithKnownSource);
        IEnumerable<Species> twins = model.Species.Select(species =>
            WithLaggedCoefficients(species) with
            {
                Symbol = Twin(species.Symbol),
                Partner = species.Partner is null ? null : Twin(species.Partner),
                Boundaries = [.. species.Boundaries.Select(wall => wall with { Data = Known(wall.Data) })],
                Cut = species.Cut with { Data = Known(species.Cut.Data) },
            }
        );
        RateEquations doubled = new FiniteDifferenceEquations(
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
            [.. doubled.IsDirichlet.Take(count)],
            (values, time) => doubled.ImposeDirichlet([.. values, .. values], time)[..count]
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
                Terms = [.. species.Terms.Select(term => term.Map(Known))],
            };

        // The reactions join the source, and both are taken at a time of their own.
        Species WithKnownSource(Species species)
        {
            Expr production = Known(model.Production(species))
                .SubstituteEverywhere(symbol => symbol == RuntimeScalar.Time ? RateEquations.SourceTime : (Expr?)null);
            return WithLaggedCoefficients(species).WithSource(production);
        }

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
}
