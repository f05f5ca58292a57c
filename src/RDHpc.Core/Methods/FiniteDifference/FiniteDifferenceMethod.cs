using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// The method of lines with second-order differences on a box. Its three kinds differ only in their fractional
/// operators.
/// </summary>
internal sealed class FiniteDifferenceMethod(string name) : IMethod
{
    private static readonly Capability[] Ordinary =
    [
        ModelFeatures.WellMixed,
        ModelFeatures.Box,
        ModelFeatures.StretchedGrid,
        ModelFeatures.Region,
        .. MethodOfLinesCapabilities.InTime,
        Diffusion.Feature,
        Advection.Feature,
        ExternalPotential.Feature,
        LinearTerm.Feature,
        Source.Feature,
        Noise.Feature,
        ModelFeatures.Reactions,
        ModelFeatures.Convolution,
        Periodic.Feature,
        Dirichlet.Feature,
        Neumann.Feature,
        Robin.Feature,
        Flux.Feature,
    ];

    public static FiniteDifferenceMethod Plain { get; } =
        new("finite-difference")
        {
            Takes =
            [
                .. Ordinary,
                ModelFeatures.ComplexSpecies,
                MemoryReader.CaputoDerivative,
                FractionalDiffusion.With(OperatorKind.CaputoFabrizio).Only(FractionalRestrictions.OnNodes),
            ],
            Reads = [.. FiniteDifferenceKeys.Common, .. StepperKeys.OfMemory],
            IsDefaultFor = [FractionalDiffusion.With(OperatorKind.CaputoFabrizio)],
        };

    public static FiniteDifferenceMethod Green { get; } =
        new("green")
        {
            Takes =
            [
                .. Ordinary,
                FractionalDiffusion.With(OperatorKind.Caputo).Only(FractionalRestrictions.ByGreensFunction),
                FractionalDiffusion.With(OperatorKind.RiemannLiouville).Only(FractionalRestrictions.ByGreensFunction),
            ],
            Reads = [.. FiniteDifferenceKeys.Common, FractionalDiffusion.SidesKey, FiniteDifferenceKeys.Weights],
            IsDefaultFor =
            [
                FractionalDiffusion.With(OperatorKind.Caputo),
                FractionalDiffusion.With(OperatorKind.RiemannLiouville),
            ],
        };

    public static FiniteDifferenceMethod Grunwald { get; } =
        new("grunwald")
        {
            Takes =
            [
                .. Ordinary,
                ModelFeatures.ComplexSpecies,
                MemoryReader.CaputoDerivative,
                FractionalDiffusion.With(OperatorKind.Caputo).Only(FractionalRestrictions.OnNodes),
                FractionalDiffusion.With(OperatorKind.RiemannLiouville).Only(FractionalRestrictions.OnNodes),
                FractionalDiffusion.With(OperatorKind.Riesz).Only(FractionalRestrictions.OnNodes),
            ],
            Reads = [.. FiniteDifferenceKeys.Common, .. StepperKeys.OfMemory, FractionalDiffusion.SidesKey],
        };

    public string Name => name;

    public required IReadOnlyList<Capability> Takes { get; init; }

    public required IReadOnlyList<Key> Reads { get; init; }

    public IReadOnlyList<Feature> IsDefaultFor { get; init; } = [];

    public bool NeedsNodes(Model model) => model.Species.Any(species => species.IsFractional());

    public IPlan Plan(Model model, Remarks remarks)
    {
        FractionalRule rule = this == Green ? model.Get(FiniteDifferenceKeys.Weights) : FractionalRule.Grunwald;
        new FractionalReview(model, rule, remarks).Review();
        bool isFractional = model.Species.Any(species => species.IsFractional());
        var defaults = new StepperDefaults(
            isFractional && model.Time.Mesh is null ? TimeSchemes.DormandPrince : TimeSchemes.ClassicalRungeKutta,
            TimeSchemes.DormandPrince
        )
        {
            PreconditionerKey = FiniteDifferenceKeys.PreconditionerKey,
        };
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        WhiteNoise.WarnOfRoughness(model, remarks);
        var choices = new SpatialChoices(
            model.Get(FiniteDifferenceKeys.Advection),
            stepping.Scheme.IsExplicit && !stepping.MaySwitch,
            rule
        );
        var problem = new FiniteDifferenceEquations(model, new Grid(model.Domain), choices);
        stepping.RequireConstantLinearPart(() => problem.EquationsFor(Implicitness.Exponential).Jacobian().IsConstant);

        return new FiniteDifferencePlan(problem, stepping);
    }
}
