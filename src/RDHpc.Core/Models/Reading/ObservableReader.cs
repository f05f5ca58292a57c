using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Reads [observables], and adds the errors of species that have an exact solution.</summary>
internal static class ObservableReader
{
    public static Named[] Read(ModelScope scope, Setting table, Setting species)
    {
        Named[] errors = [.. species.Entries.SelectMany(one => Errors(scope, one))];
        List<Named> observables = [];
        foreach (Setting entry in table.Entries)
        {
            Expr value = scope.Expression(entry, Uses.State | Uses.Complex | Uses.Velocities);
            if (
                new[] { value }
                    .AllSymbols<Reduction>()
                    .Any(sum => sum.Operand.Symbols<ParticleVelocity>().Any() && !IsOverParticles(sum))
            )
            {
                throw entry.Error(
                    "Only particles have a velocity. Sum over those of one species, as in integral(water*vx)."
                );
            }

            if (value.DependsOn(Dependence.Space))
            {
                value =
                    scope.Dimensions == 0
                        ? value.ByParts(part => new Reduction(ReductionKind.Mean, part))
                        : throw entry.Error(
                            $"{entry.Path} varies over the domain, but an observable is one number. "
                                + "Wrap it in integral(...), mean(...), min(...), max(...) or at(...)."
                        );
            }

            Named[] columns = value.IsComplex()
                ?
                [
                    new($"{entry.Key}_re", value.Re(), entry.Location),
                    new($"{entry.Key}_im", value.Im(), entry.Location),
                ]
                : [new(entry.Key, value, entry.Location)];
            if (
                columns
                    .Select(column => column.Name)
                    .Intersect(["t", "", .. errors.Concat(observables).Select(other => other.Name)])
                    .FirstOrDefault() is
                { } taken
            )
            {
                throw new InputException(
                    entry.KeyLocation,
                    $"The column name '{taken}' is not free. Give the observable another."
                );
            }

            observables.AddRange(columns);
            scope.Offer(entry.Key, value);
        }

        return [.. observables, .. errors];
    }

    private static bool IsOverParticles(Reduction sum) =>
        sum.Kind is ReductionKind.Integral or ReductionKind.Mean
        && sum.Operand.IsAffineInSpecies()
        && !sum
            .Operand.Substitute(symbol => symbol is Concentration ? Expr.Zero : null)
            .Symbols<ParticleVelocity>()
            .Any();

    private static Named[] Errors(ModelScope scope, Setting species)
    {
        if (species["exact"] is not { } exact)
        {
            return [];
        }

        Expr error = Abs(scope.SpeciesValue(species) - scope.Expression(exact, Uses.PlaceAndTime | Uses.Complex));
        return
        [
            new($"{species.Key}_error_max", new Reduction(ReductionKind.Max, error), exact.Location),
            new($"{species.Key}_error_l2", Sqrt(new Reduction(ReductionKind.Integral, Square(error))), exact.Location),
        ];
    }
}
