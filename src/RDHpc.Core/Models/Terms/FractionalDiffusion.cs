using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>D times a fractional operator in space, in place of the Laplacian.</summary>
/// <param name="Order">One for the isotropic operator, or one for each axis.</param>
internal sealed record FractionalDiffusion(
    Given Origin,
    IReadOnlyList<Expr> Diffusivity,
    DiffusionForm Form,
    IReadOnlyList<Expr> Order,
    SpaceOperator Operator
) : DiffusiveTerm(Origin, Diffusivity, Form)
{
    private static readonly Feature[] Features = Array.ConvertAll(Enum.GetValues<OperatorKind>(), DeclareFeature);

    public static Key<IReadOnlyList<Expr>> OrderKey { get; } =
        new(
            "species.order",
            KeyRole.Common,
            KeyTypes.Constant.OneOrPerAxis(),
            "This is the order of diffusion in space, for all axes or for each. Without it the order is 2, which is ordinary diffusion."
        )
        {
            Default = [2],
        };

    public static Key<OperatorKind> OperatorKey { get; } =
        new(
            "species.operator",
            KeyRole.Common,
            KeyTypes.Choice<OperatorKind>(),
            "This says [which fractional operator](fractional.md) the order means."
        )
        {
            Default = OperatorKind.Spectral,
        };

    public static Key<(Expr Left, Expr Right)> SidesKey { get; } =
        new(
            "species.sides",
            KeyRole.Equation,
            KeyTypes
                .NonNegativeExpression(Uses.PlaceAndTime, "That is ill-posed. Correct the sign.")
                .FilledIn()
                .Pair("two weights, of the left and the right derivative, as in [1, 0.5]"),
            "These two weights multiply the left and the right [one-sided derivative](nonlocal.md#one-sided-derivatives). Without them there is only the left one."
        )
        {
            Default = (1, 0),
        };

    public static Key<IReadOnlyList<Expr>> KernelWidthKey { get; } =
        new(
            "species.kernel_width",
            KeyRole.Common,
            KeyTypes.Constant.OneOrPerAxis(),
            "In place of `order`, this is the width of the [Caputo-Fabrizio kernel](nonlocal.md#the-caputo-fabrizio-operator), for all axes or for each."
        );

    public static TermReader Reader { get; } = new(Features, [OrderKey, OperatorKey, SidesKey, KernelWidthKey], Read);

    public override Feature Kind => With(Operator.Kind);

    public override string Label => $"{Origin.Path} with the operator {Wording.Kebab(Operator.Kind)}";

    /// <summary>What a method lists to take fractional diffusion with one operator.</summary>
    public static Feature With(OperatorKind kind) => Features[(int)kind];

    /// <summary>The key that makes a species' diffusion fractional, or null if it is ordinary.</summary>
    public static Given? OriginIn(Section species)
    {
        bool hasOtherOperator = species.Get(OperatorKey) != OperatorKind.Spectral;
        bool hasOtherOrder = species.Get(OrderKey).Any(order => order != Expr.Constant(2));
        if (!hasOtherOperator && !hasOtherOrder && !species.Has(SidesKey))
        {
            return null;
        }

        Key[] keys = [OrderKey, OperatorKey, SidesKey];
        return species.Find(keys.First(species.Has));
    }

    private static Feature DeclareFeature(OperatorKind kind) =>
        new($"fractional diffusion ({Wording.Kebab(kind)})") { MendAmong = SuggestOperators };

    private static string? SuggestOperators(IReadOnlyCollection<Feature> taken)
    {
        string[] offered =
        [
            .. Enum.GetValues<OperatorKind>()
                .Where(kind => taken.Contains(With(kind)))
                .Select(kind => Wording.Kebab(kind)),
        ];
        return offered.Length == 0 ? null : $"Remove it, or set operator to {Wording.List(offered, "or")}";
    }

    private static FractionalDiffusion? Read(Section species)
    {
        SpaceOperator spaceOperator = ReadOperator(species);
        if (OriginIn(species) is not { } origin)
        {
            return null;
        }

        return new(
            origin,
            Diffusion.ReadDiffusivity(species),
            species.Get(Diffusion.FormKey),
            species.Get(OrderKey),
            spaceOperator
        );
    }

    private static SpaceOperator ReadOperator(Section species)
    {
        OperatorKind kind = species.Get(OperatorKey);
        bool hasNoSides = kind is OperatorKind.Riesz or OperatorKind.LeftRight or OperatorKind.CaputoFabrizio;
        if (hasNoSides && species.Find(SidesKey) is { } sides)
        {
            throw sides.Error(
                "This operator has no sides to weigh. Remove them, or use operator = \"riemann-liouville\"."
            );
        }

        Given<IReadOnlyList<Expr>>? width = species.Find(KernelWidthKey);
        if (width is not null && kind != OperatorKind.CaputoFabrizio)
        {
            throw width.Error("Only operator = \"caputo-fabrizio\" has a kernel_width. Give that, or remove it.");
        }

        if (width is not null && species.Has(OrderKey))
        {
            throw width.Error("The order sets the kernel's width too. Keep one of order and kernel_width.");
        }

        (Expr left, Expr right) = species.Get(SidesKey);
        return new SpaceOperator(kind, left, right) { KernelWidth = width?.Value };
    }
}
