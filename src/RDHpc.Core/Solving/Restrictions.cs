using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Terms;

namespace RDHpc.Solving;

/// <summary>The restrictions that several methods share.</summary>
internal static class Restrictions
{
    public static Restriction ConstantCoefficients { get; } =
        new("with constant coefficients", "Give a number, or an expression of parameters", use =>
            !DependsOn(use, ~Dependence.Parameters)
        );

    /// <summary>For diffusion.</summary>
    public static Restriction OneConstantCoefficient { get; } =
        new("with one constant coefficient for all axes", "Give one", use => use.Species!.HasOneConstantDiffusion());

    public static Restriction IndependentOfSpecies { get; } =
        new("if it depends on no species", "Write it without them", use => !DependsOn(use, Dependence.State));

    /// <summary>For diffusion: DΔu with a varying D does not keep the amount.</summary>
    public static Restriction ConservativeForm { get; } =
        new("in a form that keeps the amount", "Set form to \"flux\" or \"ito\"", use =>
            use.Species!.Form != DiffusionForm.Laplacian || !DependsOn(use, Dependence.Space)
        )
        {
            Place = use => use.Species!.LocationOf(Diffusion.FormKey),
        };

    /// <summary>For a boundary condition.</summary>
    public static Restriction Homogeneous { get; } = new("if that is 0", "Make it 0", use => use.Boundary!.Data.IsZero);

    /// <summary>For a Dirichlet condition, whose value may be a formula such as sin(πx) that is 0 on the wall.</summary>
    public static Restriction Absorbing { get; } =
        new("if that is 0", "Set boundary = \"absorbing\"", use =>
            use.Side is not null && use.Model.IsZeroOn(use.Side, use.Boundary!)
        );

    /// <summary>For a box.</summary>
    public static Restriction OneDimension { get; } =
        new("in one dimension", "Keep one axis", use => use.Model.Domain.Dimensions == 1);

    /// <summary>For a box.</summary>
    public static Restriction ThreeDimensions { get; } =
        new("in three dimensions", "Give [domain] an x, a y and a z", use => use.Model.Domain.Dimensions == 3);

    /// <summary>For fractional diffusion: 1 &lt; α ≤ 2.</summary>
    public static Restriction OrderAboveOne { get; } = OrderAbove(1);

    /// <summary>For fractional diffusion: 0 &lt; α ≤ 2.</summary>
    public static Restriction OrderAboveZero { get; } = OrderAbove(0);

    /// <summary>For fractional diffusion, whose coefficient multiplies the operator from outside.</summary>
    public static Restriction WithoutForm { get; } =
        new("without a form", "Remove form", use =>
            !use.Species!.Has(Diffusion.FormKey)
            || use.Species.Form == DiffusionForm.Laplacian
            || !use.Species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
        )
        {
            Reason = "the coefficient multiplies a fractional operator from outside",
            Place = use => use.Species!.LocationOf(Diffusion.FormKey),
        };

    /// <summary>For a box.</summary>
    public static Restriction AtLeastCells(int cells) =>
        new($"with at least {cells} cells along each axis", "Use more", use =>
            use.Model.Domain.Axes.All(axis => axis.Cells >= cells)
        );

    public static bool DependsOn(Occurrence use, Dependence anyOf) =>
        use.Coefficients.Any(value => value.DependsOn(anyOf));

    private static Restriction OrderAbove(int least) =>
        new($"with an order above {least} and at most 2", "Give such an order", use =>
            use.Species!.Order.All(order => use.Model.LeastValue(order) > least && use.Model.LargestValue(order) <= 2)
        )
        {
            Place = use => use.Species!.LocationOf(FractionalDiffusion.OrderKey),
        };
}
