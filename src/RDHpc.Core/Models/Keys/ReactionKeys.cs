using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [[reactions]].</summary>
internal static class ReactionKeys
{
    private static readonly KeyType<Expr> RateConstant = KeyTypes.NonNegativeExpression(
        Uses.State,
        "A rate constant is at least 0; turn the arrow round instead."
    );

    private static readonly KeyType<Expr> MicroscopicConstant = KeyTypes.NonNegativeExpression(
        Uses.Nothing,
        "Such a constant is at least 0."
    );

    public static Key<string> Equation { get; } =
        new(
            "reactions.equation",
            KeyRole.Common,
            KeyTypes.Text,
            "The reaction is written as in `\"u + 2 v -> 3 v\"`, `\"v ->\"`, `\"-> u\"` or `\"A + B <-> C\"`."
        )
        {
            IsRequired = true,
            Example = "\"A + B -> C\"",
        };

    public static Key<string> Name { get; } =
        new(
            "reactions.name",
            KeyRole.Common,
            KeyTypes.Text.Where(text => Lexer.IsName(text), "a name of letters, digits and _"),
            "Columns and messages use this name. Without it, reactions are called `reaction1`, `reaction2` and so on."
        );

    public static Key<Expr> Rate { get; } =
        new(
            "reactions.rate",
            KeyRole.Common,
            RateConstant,
            "This is the mass-action constant: `2 A -> B` fires at rate·A² per volume, and uses two A each time."
        );

    public static Key<Expr> ReverseRate { get; } =
        new(
            "reactions.reverse_rate",
            KeyRole.Common,
            RateConstant,
            "This is the mass-action constant of the way back, for an equation with `<->`."
        );

    public static Key<Expr> Law { get; } =
        new(
            "reactions.law",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State),
            "In place of `rate`, a law gives the whole flux per volume, such as `\"V*S/(K + S)\"`."
        );

    public static Key<Expr> Propensity { get; } =
        new(
            "reactions.propensity",
            KeyRole.Tuning,
            MicroscopicConstant,
            "This is the microscopic constant of a [rule on a lattice](lattice-gas.md#rules)."
        )
        {
            RoleIn = reaction => RoleBeside(reaction, Rate),
        };

    public static Key<Expr> IntrinsicRate { get; } =
        new(
            "reactions.intrinsic_rate",
            KeyRole.Tuning,
            new(new NumberShape(), ReadIntrinsicRate),
            "Particles that are in touch react at this rate."
        )
        {
            RoleIn = reaction => RoleBeside(reaction, Rate),
        };

    public static Key<Expr> IntrinsicReverseRate { get; } =
        new(
            "reactions.intrinsic_reverse_rate",
            KeyRole.Tuning,
            MicroscopicConstant,
            "A bound pair parts at this rate, whether or not it binds again at once."
        )
        {
            RoleIn = reaction => RoleBeside(reaction, ReverseRate),
        };

    public static Key<double> Probability { get; } =
        new(
            "reactions.probability",
            KeyRole.Tuning,
            KeyTypes.Number.Where(value => value is > 0 and <= 1, "above 0 and at most 1"),
            "A pair within the radius reacts with this probability in one step."
        )
        {
            RoleIn = reaction => RoleBeside(reaction, Rate),
        };

    public static IReadOnlyList<Key> All { get; } =
    [Equation, Name, Rate, ReverseRate, Law, Propensity, IntrinsicRate, IntrinsicReverseRate, Probability];

    /// <summary>The microscopic constants that may stand in for <see cref="Rate"/> or <see cref="ReverseRate"/>.</summary>
    public static IReadOnlyList<Key> InPlaceOf(Key rate) =>
        rate == Rate ? [Propensity, IntrinsicRate, Probability] : [Propensity, IntrinsicReverseRate];

    /// <summary>A microscopic constant beside a rate is for another method. Without one, it is the reaction.</summary>
    private static KeyRole RoleBeside(Section reaction, Key rate) =>
        reaction.Has(rate) || reaction.Has(Law) ? KeyRole.Tuning : KeyRole.Equation;

    /// <summary>On a surface, a pair may react whenever it touches.</summary>
    private static Expr ReadIntrinsicRate(Section reaction, Setting setting)
    {
        if (setting.Value is double.PositiveInfinity && reaction.Root.Get(SurfaceKeys.Surfaces).Count > 0)
        {
            return double.PositiveInfinity;
        }

        return MicroscopicConstant.Read(reaction, setting);
    }
}
