using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Reads [observables], and adds the errors of species that have an exact solution.</summary>
internal static class ObservableReader
{
    public static Named[] Read(ModelScope scope, Setting table, IReadOnlyList<Species> species)
    {
        Named[] errors = [.. species.SelectMany(one => Errors(scope, one))];
        List<Named> observables = [];
        foreach (Setting entry in table.Entries)
        {
            if (entry.Key is "t" or "" || errors.Any(error => error.Name == entry.Key))
            {
                throw new InputException(
                    entry.KeyLocation,
                    $"The column name '{entry.Key}' is not free. Give the observable another."
                );
            }

            Expr value = scope.Expression(entry, Uses.State);
            if (value.DependsOn(Dependence.Space))
            {
                value =
                    scope.Dimensions == 0
                        ? new Reduction(ReductionKind.Mean, value)
                        : throw entry.Error(
                            $"{entry.Path} varies over the domain, but an observable is one number. "
                                + "Wrap it in integral(...), mean(...), min(...), max(...) or at(...)."
                        );
            }

            observables.Add(new Named(entry.Key, value, entry.Location));
            scope.Offer(entry.Key, value);
        }

        return [.. observables, .. errors];
    }

    private static Named[] Errors(ModelScope scope, Species species)
    {
        if (species.Settings["exact"] is not { } exact)
        {
            return [];
        }

        Expr error = Abs(species.Symbol - scope.Expression(exact, Uses.PlaceAndTime));
        return
        [
            new($"{species.Name}_error_max", new Reduction(ReductionKind.Max, error), exact.Location),
            new($"{species.Name}_error_l2", Sqrt(new Reduction(ReductionKind.Integral, Square(error))), exact.Location),
        ];
    }
}
