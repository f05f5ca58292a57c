using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Reads [observables], and adds the errors of species that have an exact solution.</summary>
internal static class ObservableReader
{
    public static Named[] Read(Section root)
    {
        ModelScope scope = root.Scope;
        Named[] errors = [.. scope.SpeciesSections.SelectMany(Errors)];
        HashSet<string> taken = ["t", "", .. errors.Select(error => error.Name)];
        List<Named> observables = [];
        foreach (Setting entry in root.EntriesOf(ModelKeys.Observables))
        {
            Expr value = OneNumber(scope, entry);
            foreach (Named column in Columns(entry, value))
            {
                if (!taken.Add(column.Name))
                {
                    throw new InputException(
                        entry.KeyLocation,
                        $"The column name '{column.Name}' is not free. Give the observable another."
                    );
                }

                observables.Add(column);
            }

            scope.Offer(entry.Key, value);
        }

        return [.. observables, .. errors];
    }

    private static Expr OneNumber(ModelScope scope, Setting entry)
    {
        Expr value = scope.Expression(entry, Uses.State | Uses.Complex | Uses.Velocities);
        IEnumerable<Reduction> sums = new[] { value }.AllSymbols<Reduction>();
        if (sums.Any(sum => sum.Operand.Symbols<ParticleVelocity>().Any() && !IsOverParticles(sum)))
        {
            throw entry.Error(
                "Only particles have a velocity. Sum over those of one species, as in integral(water*vx)."
            );
        }

        if (!value.DependsOn(Dependence.Space))
        {
            return value;
        }

        if (scope.Dimensions > 0)
        {
            throw entry.Error(
                $"{entry.Path} varies over the domain, but an observable is one number. "
                    + "Wrap it in integral(...), mean(...), min(...), max(...) or at(...)."
            );
        }

        return value.ByParts(part => new Reduction(ReductionKind.Mean, part));
    }

    private static Named[] Columns(Setting entry, Expr value)
    {
        if (!value.IsComplex())
        {
            return [new(entry.Key, value, entry.Location)];
        }

        return [new($"{entry.Key}_re", value.Re(), entry.Location), new($"{entry.Key}_im", value.Im(), entry.Location)];
    }

    private static bool IsOverParticles(Reduction sum) =>
        sum.Kind is ReductionKind.Integral or ReductionKind.Mean
        && sum.Operand.IsAffineInSpecies()
        && !sum
            .Operand.Substitute(symbol => symbol is Concentration ? Expr.Zero : null)
            .Symbols<ParticleVelocity>()
            .Any();

    private static Named[] Errors(Section species)
    {
        if (species.Find(SpeciesKeys.Exact) is not { } exact)
        {
            return [];
        }

        Expr error = Abs(species.Scope.SpeciesValue(species.Name) - exact.Value);
        return
        [
            new($"{species.Name}_error_max", new Reduction(ReductionKind.Max, error), exact.Location),
            new($"{species.Name}_error_l2", Sqrt(new Reduction(ReductionKind.Integral, Square(error))), exact.Location),
        ];
    }
}
