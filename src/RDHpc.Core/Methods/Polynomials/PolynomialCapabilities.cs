using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <summary>What the two polynomial methods take. A species that does not move has no use for its walls, so they may be any.</summary>
internal static class PolynomialCapabilities
{
    private static readonly Restriction IndependentOfSpecies = IfItMoves(Restrictions.IndependentOfSpecies);

    private static readonly Restriction WithoutDrift = new(
        "where nothing drifts through it",
        "Give a value or a derivative",
        use => use.Species!.Velocity[use.Side!.Axis].IsZero
    )
    {
        Reason = "collocation needs a given slope",
    };

    private static readonly Restriction AtRest = new(
        "for a species that does not move",
        "Give a value or a slope that depends on no species",
        use => !use.Species!.Moves()
    )
    {
        Reason = "collocation needs a given value or slope",
    };

    private static readonly Restriction AbsorbingWalls = new(
        "between absorbing walls",
        "Set boundary = \"absorbing\"",
        use => !IsFractional(use) || FirstOtherWall(use) is null
    )
    {
        Reason = "the operator takes the species as 0 on the walls",
        Place = use => FirstOtherWall(use)!.Location,
    };

    private static readonly Restriction[] OfFractional =
    [
        IfItMoves(Restrictions.OrderAboveOne),
        Restrictions.WithoutForm with
        {
            Holds = use => !IsFractional(use) || Restrictions.WithoutForm.Holds(use),
        },
        IfItMoves(AbsorbingWalls),
    ];

    private static readonly Capability[] Shared =
    [
        ModelFeatures.Box,
        ModelFeatures.StretchedGrid,
        .. MethodOfLinesCapabilities.InTime,
        Diffusion.Feature,
        Advection.Feature,
        ExternalPotential.Feature,
        LinearTerm.Feature,
        Source.Feature,
        MemoryReader.CaputoDerivative,
        ModelFeatures.Reactions,
        Dirichlet.Feature.Only(IndependentOfSpecies),
    ];

    public static IReadOnlyList<Capability> OfGalerkin { get; } =
    [
        .. Shared,
        FractionalDiffusion.With(OperatorKind.Riesz).Only(OfFractional),
        FractionalDiffusion.With(OperatorKind.LeftRight).Only(OfFractional),
        Neumann.Feature,
        Robin.Feature,
        Flux.Feature,
    ];

    public static IReadOnlyList<Capability> OfCollocation { get; } =
    [
        .. Shared,
        Neumann.Feature.Only(IndependentOfSpecies),
        Robin.Feature.Only(AtRest),
        Flux.Feature.Only(IndependentOfSpecies, WithoutDrift),
    ];

    private static Restriction IfItMoves(Restriction restriction) =>
        restriction with
        {
            Holds = use => !use.Species!.Moves() || restriction.Holds(use),
        };

    /// <summary>At order 2, either operator is the Laplacian.</summary>
    private static bool IsFractional(Occurrence use) => use.Species!.Order.Any(order => order != Expr.Constant(2));

    private static BoundaryCondition? FirstOtherWall(Occurrence use)
    {
        IReadOnlyList<BoundaryCondition> walls = use.Species!.Boundaries;
        return Side.All(use.Model.Domain.Dimensions)
            .Where(side => !use.Model.IsZeroOn(side, walls[side.Index]))
            .Select(side => walls[side.Index])
            .FirstOrDefault();
    }
}
