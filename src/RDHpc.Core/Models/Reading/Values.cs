using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>What an expression may use, beyond parameters.</summary>
[Flags]
internal enum Uses
{
    Nothing = 0,
    PlaceAndTime = 1,
    Species = 2,
    Derivatives = 4,
    Reductions = 8,
    RandomDraws = 16,
    Complex = 32,
    Convolutions = 64,
    Distance = 128,
    Velocities = 256,

    /// <summary>What a term of an equation may use.</summary>
    State = PlaceAndTime | Species | Derivatives | Reductions | Convolutions,
}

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

            scope.FirstToConvolve ??= symbol is Convolution ? setting : null;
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
        if (scope.FixedValue(expression.Re()) is < 0 and var value)
        {
            throw setting.Error(
                $"{setting.Path} {(expression.IsComplex() ? "has a real part that " : "")}is negative ({Wording.Number(value)}). {mend}"
            );
        }

        return expression;
    }

    /// <summary>An expression of parameters. A fixed value is filled in, so that methods can tell what it is.</summary>
    public static Expr Constant(this ModelScope scope, Setting setting) =>
        scope.Expression(setting, Uses.Nothing) is var value && scope.FixedValue(value) is { } number ? number : value;

    /// <summary>A list with a component for each axis. It is 0 if left out.</summary>
    public static Expr[] Vector(this ModelScope scope, Setting? setting, Uses allowed)
    {
        if (setting is null)
        {
            return [.. Enumerable.Repeat(Expr.Zero, scope.Dimensions)];
        }

        if (scope.Dimensions > 1 && setting.Value is not Sequence && !scope.Expression(setting, allowed).IsZero)
        {
            throw setting.WrongKind($"a list of {scope.Dimensions} components, one per axis");
        }

        return scope.PerAxis(setting, component => scope.Expression(component, allowed));
    }

    /// <summary>One constant, or one for each axis if it is given as a list.</summary>
    public static Expr[] OneOrPerAxis(this ModelScope scope, Setting setting) =>
        setting.Value is Sequence ? scope.PerAxis(setting, scope.Constant) : [scope.Constant(setting)];

    public static double Number(this ModelScope scope, Setting setting) =>
        scope.FixedValue(scope.Expression(setting, Uses.Nothing))
        ?? throw setting.Error($"{setting.Path} must be the same in every run. Use no random parameter in it.");

    public static double Positive(this ModelScope scope, Setting setting)
    {
        if (scope.Number(setting) is not (> 0 and var value))
        {
            throw setting.WrongKind("a number above 0");
        }

        return value;
    }

    public static long Whole(this ModelScope scope, Setting setting, long least, long most = 1L << 53)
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
