using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads settings as checked numbers and expressions.</summary>
internal static class Values
{
    public static Expr Expression(this ModelScope scope, Setting setting, Uses allowed)
    {
        Expr expression = scope.Parse(setting);
        foreach (Symbol symbol in new[] { expression }.AllSymbols<Symbol>())
        {
            (Uses use, string mend) = symbol switch
            {
                Parameter => (Uses.Nothing, ""),
                Concentration => (Uses.Species, "Write it without the species."),
                Derivative => (Uses.Derivatives, "Derivatives of species belong in terms and observables."),
                Reduction => (
                    Uses.Reductions,
                    "Sums over the domain belong in terms, fluxes, derivatives and observables."
                ),
                Convolution => (Uses.Convolutions, "Convolutions belong in terms, initial values and observables."),
                Distance => (
                    Uses.Distance,
                    "It is the distance only in a kernel or a pair potential. For a number, declare r under [parameters]."
                ),
                ParticleVelocity => (
                    Uses.Velocities,
                    "A particle's velocity belongs in forces, observables and histograms."
                ),
                NodeNumber { IsOnMesh: true } => (
                    Uses.RandomDraws,
                    "On a mesh, only initial values can come from a file."
                ),
                RandomDraw => (Uses.RandomDraws, "Random numbers belong in initial values."),
                _ => (Uses.PlaceAndTime, "Give a number, or an expression of parameters."),
            };
            if (!allowed.HasFlag(use))
            {
                throw setting.Error($"{setting.Path} cannot depend on {symbol}. {mend}");
            }

            if (symbol is Convolution)
            {
                scope.FirstConvolution ??= new Given(setting);
            }
        }

        if (expression.IsComplex() && !allowed.HasFlag(Uses.Complex))
        {
            throw setting.Error(
                $"{setting.Path} must be real, but is complex. Take re(...), im(...) or abs(...) of it."
            );
        }

        if (scope.FixedValue(expression.Re() + expression.Im()) is { } value && !double.IsFinite(value))
        {
            throw setting.Error($"{setting.Path} is {value}. Give a finite value.");
        }

        return expression;
    }

    /// <summary>An expression that is refused at once if it is a negative number.</summary>
    public static Expr NonNegative(this ModelScope scope, Setting setting, string mend, Uses allowed = Uses.State)
    {
        Expr expression = scope.Expression(setting, allowed);
        if (scope.FixedValue(expression.Re()) is double value && value < 0)
        {
            string subject = expression.IsComplex() ? $"{setting.Path} has a real part that" : setting.Path;
            throw setting.Error($"{subject} is negative ({Wording.Number(value)}). {mend}");
        }

        return expression;
    }

    /// <summary>An expression of parameters. A fixed value is filled in, so that methods can tell what it is.</summary>
    public static Expr Constant(this ModelScope scope, Setting setting) =>
        scope.FillIn(scope.Expression(setting, Uses.Nothing));

    public static Expr FillIn(this ModelScope scope, Expr expression) => scope.FixedValue(expression) ?? expression;

    /// <summary>An expression of place alone, with the parameters filled in.</summary>
    public static Expr FunctionOfPlace(this ModelScope scope, Setting setting)
    {
        return scope
            .Expression(setting, Uses.PlaceAndTime)
            .Substitute(symbol => symbol is Coordinate ? null : ValueOf(symbol));

        Expr ValueOf(Symbol symbol) =>
            scope.FixedValue(symbol)
            ?? throw setting.Error(
                $"{setting.Path} must be the same at all times and in every run. Write it without {symbol}."
            );
    }

    /// <summary>A list with a component for each axis. One value stands for all only if it is 0.</summary>
    public static Expr[] Vector(this ModelScope scope, Setting setting, Uses allowed)
    {
        if (scope.Dimensions > 1 && setting.Value is not Sequence && !scope.Expression(setting, allowed).IsZero)
        {
            throw setting.WrongKind($"a list of {scope.Dimensions} components, one per axis");
        }

        return scope.PerAxis(setting, component => scope.Expression(component, allowed));
    }

    public static double Number(this ModelScope scope, Setting setting) =>
        scope.FixedValue(scope.Expression(setting, Uses.Nothing))
        ?? throw setting.Error($"{setting.Path} must be the same in every run. Use no random parameter in it.");

    public static double Positive(this ModelScope scope, Setting setting)
    {
        double value = scope.Number(setting);
        if (value <= 0)
        {
            throw setting.WrongKind("a number above 0");
        }

        return value;
    }

    public static long Whole(this ModelScope scope, Setting setting, long least, long most)
    {
        double value = scope.Number(setting);
        if (!double.IsInteger(value) || value < least)
        {
            throw setting.WrongKind($"a whole number from {least}");
        }

        if (value > most)
        {
            throw setting.WrongKind($"at most {most:N0}");
        }

        return (long)value;
    }

    /// <summary>One value for each axis, from a list of that length or from one value for all.</summary>
    public static T[] PerAxis<T>(this ModelScope scope, Setting setting, Func<Setting, T> read)
    {
        if (setting.Value is not Sequence sequence)
        {
            return [.. Enumerable.Repeat(read(setting), scope.Dimensions)];
        }

        if (sequence.Items.Count != scope.Dimensions)
        {
            throw setting.Error(
                $"{setting.Path} has {Wording.Count(sequence.Items.Count, "value")}, but the domain has "
                    + $"{Wording.Count(scope.Dimensions, "dimension")}. Give one value per axis."
            );
        }

        return [.. sequence.Items.Select(read)];
    }

    public static void RequireRising(Setting setting, double[] values)
    {
        for (int i = 1; i < values.Length; i++)
        {
            if (!(values[i] > values[i - 1]))
            {
                throw setting.Error(
                    $"{setting.Path} goes from {Wording.Number(values[i - 1])} to {Wording.Number(values[i])}. Make each value larger than the one before."
                );
            }
        }
    }

    public static void RequireFreeName(this ModelScope scope, Setting table, string kind)
    {
        if (!Lexer.IsName(table.Key) || scope.Species.Any(species => species.Name == table.Key))
        {
            throw new InputException(
                table.KeyLocation,
                $"A {kind} needs a name of letters, digits and _ that no species has. Choose another."
            );
        }
    }

    public static Concentration SpeciesNamed(this ModelScope scope, Setting name) =>
        scope.Species.FirstOrDefault(species => species.Name == name.Text())
        ?? throw name.Error(
            $"Unknown species '{name.Text()}'. {Wording.Suggest(name.Text(), scope.Species.Select(species => species.Name))}"
        );
}
