using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>σ·ξ, where ξ is white in space and time. Each part of a complex species has a ξ of its own.</summary>
internal sealed record Noise(Given Origin, Expr Amplitude) : Term(Origin)
{
    public static Feature Feature { get; } = new("white noise");

    public static Key<Expr> Key { get; } =
        new(
            "species.noise",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State),
            "This expression is the amplitude of [white noise](noise.md)."
        )
        {
            Default = 0,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Amplitude];

    public override Term Map(Func<Expr, Expr> change) => this with { Amplitude = change(Amplitude) };

    private static Noise? Read(Section species)
    {
        Expr amplitude = species.Get(Key);
        if (amplitude.IsZero)
        {
            return null;
        }

        return new(species.Require(Key), amplitude) { Vanishes = species.FixedValue(amplitude) == 0 };
    }
}
