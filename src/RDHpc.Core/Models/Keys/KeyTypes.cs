using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The types of single values. <see cref="CompoundKeyTypes"/> makes lists and tables of them.</summary>
internal static class KeyTypes
{
    // Doubles hold every whole number up to here.
    private const long LargestCount = 1L << 53;

    public static KeyType<bool> Flag { get; } = new(new FlagShape(), (_, setting) => setting.Flag());

    public static KeyType<string> Text { get; } = new(new TextShape(), (_, setting) => setting.Text());

    /// <summary>A finite number, or an expression of parameters that are the same in every run.</summary>
    public static KeyType<double> Number { get; } =
        new(new NumberShape(), (owner, setting) => owner.Scope.Number(setting));

    public static KeyType<double> Positive { get; } = Number.Where(value => value > 0, "a number above 0");

    public static KeyType<double> NonNegative { get; } = Number.Where(value => value >= 0, "0 or more");

    /// <summary>An expression of parameters, random ones included. A fixed value is filled in.</summary>
    public static KeyType<Expr> Constant { get; } =
        new(new NumberShape(), (owner, setting) => owner.Scope.Constant(setting));

    public static KeyType<Concentration> SpeciesName { get; } =
        new(new TextShape(), (owner, setting) => owner.Scope.SpeciesNamed(setting));

    /// <summary>An expression of place alone, with the parameters filled in.</summary>
    public static KeyType<Expr> FunctionOfPlace { get; } =
        new(new ExpressionShape(), (owner, setting) => owner.Scope.FunctionOfPlace(setting));

    /// <summary>Both ends are allowed.</summary>
    public static KeyType<double> Between(double least, double most) =>
        Number.Where(value => value >= least && value <= most, $"from {Wording.Tidy(least)} to {Wording.Tidy(most)}");

    public static KeyType<double> AtLeast(double least) =>
        Number.Where(value => value >= least, $"at least {Wording.Tidy(least)}");

    public static KeyType<int> Whole(int least, int most) =>
        Number
            .Where(
                value => double.IsInteger(value) && value >= least && value <= most,
                $"a whole number from {least} to {most:N0}"
            )
            .Select(value => (int)value);

    /// <summary>A whole number whose upper bound is only that of the arithmetic.</summary>
    public static KeyType<long> Count(long least, long most = LargestCount) =>
        new(new NumberShape { Range = $"a whole number from {least}" }, (owner, setting) =>
            owner.Scope.Whole(setting, least, most)
        );

    /// <summary>One of some words. It is read in the spelling given here.</summary>
    public static KeyType<string> Choice(params IReadOnlyList<string> words) =>
        new(new ChoiceShape(words), (_, setting) => setting.Choice(words));

    /// <summary>A member of an enumeration, spelt in kebab-case.</summary>
    /// <param name="members">By default all.</param>
    public static KeyType<T> Choice<T>(params T[] members)
        where T : struct, Enum
    {
        T[] offered = members.Length > 0 ? members : Enum.GetValues<T>();
        string[] words = Array.ConvertAll(offered, member => Wording.Kebab(member));
        return new(new ChoiceShape(words), (_, setting) => offered[Array.IndexOf(words, setting.Choice(words))]);
    }

    public static KeyType<Expr> Expression(Uses allowed) =>
        new(ShapeOf(allowed), (owner, setting) => owner.Scope.Expression(setting, owner.Resolve(allowed)));

    /// <summary>An expression that is refused at once if it is a negative number.</summary>
    /// <param name="mend">The rest of that message.</param>
    public static KeyType<Expr> NonNegativeExpression(Uses allowed, string mend) =>
        new(ShapeOf(allowed), (owner, setting) => owner.Scope.NonNegative(setting, mend, owner.Resolve(allowed)));

    /// <summary>Replaces an expression by its value if that is fixed, so that methods can tell what it is.</summary>
    public static KeyType<Expr> FilledIn(this KeyType<Expr> type) =>
        new(type.Shape, (owner, setting) => owner.Scope.FillIn(type.Read(owner, setting)));

    /// <summary>A list with a component for each axis. It is 0 if left out.</summary>
    public static KeyType<IReadOnlyList<Expr>> Vector(Uses allowed) =>
        new(CompoundKeyTypes.OneOrListOf(new ExpressionShape(), most: 3), (owner, setting) =>
            owner.Scope.Vector(setting, allowed)
        )
        {
            ReadAbsent = (owner, _) => [.. Enumerable.Repeat(Expr.Zero, owner.Dimensions)],
        };

    /// <summary>Two numbers, the lower first.</summary>
    public static KeyType<(double Min, double Max)> Interval { get; } =
        new(new ListShape(new NumberShape(), 2, 2), ReadInterval);

    private static ValueShape ShapeOf(Uses allowed) =>
        allowed.HasFlag(Uses.PlaceAndTime) ? new ExpressionShape() : new NumberShape();

    private static (double Min, double Max) ReadInterval(Section owner, Setting setting)
    {
        if (setting.Value is not Sequence { Items: [var low, var high] })
        {
            throw setting.WrongKind("two numbers, as in [0, 1]");
        }

        double min = owner.Scope.Number(low);
        double max = owner.Scope.Number(high);
        if (!(min < max && double.IsFinite(max - min)))
        {
            throw setting.Error(
                $"{setting.Path} runs from {Wording.Number(min)} to {Wording.Number(max)}. "
                    + "Give an interval of finite, positive length, the lower end first."
            );
        }

        return (min, max);
    }
}
