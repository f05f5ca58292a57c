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

namespace RDHpc.Methods.Spectral;

/// <summary>Fourier, sine and cosine transforms, in which diffusion of any order is diagonal.</summary>
internal sealed class SpectralMethod : IMethod
{
    private static readonly Key<string> SymbolKey = new(
        "solver.symbol",
        KeyRole.Tuning,
        KeyTypes.Choice("spectral", "finite-difference"),
        "The symbol of the Laplacian is −k², or the eigenvalue of its three-point difference."
    )
    {
        Default = "spectral",
    };

    private static readonly Key<bool> DealiasKey = new(
        "solver.dealias",
        KeyRole.Tuning,
        KeyTypes.Flag,
        "With `true`, the upper third of the modes of sources and reactions is dropped, which leaves no alias of a quadratic term."
    )
    {
        Default = false,
    };

    private static readonly Restriction ConstantDrift = Restrictions.ConstantCoefficients with
    {
        Mend = "Write the drift as a source with dx(...)",
    };

    private static readonly Restriction AlongPeriodicAxes = new(
        "for a real species, along periodic axes",
        "Remove it",
        use =>
            use.Species!.Partner is null
            && use.Coefficients.Zip(use.Model.Domain.Axes).All(along => along.First.IsZero || along.Second.Periodic)
    );

    private static readonly Restriction Isotropic = new(
        "with one coefficient for one order",
        "Give one diffusion, or an order for each axis, as in [1.5, 1.5]",
        use =>
            use.Species!.Order.Count > 1
            || use.Species.DiffusionTerms.All(term => term.Diffusion.Distinct().Count() <= 1)
    )
    {
        Reason = "that operator is isotropic",
    };

    private static readonly Restriction ConstantDiffusivity = Restrictions.ConstantCoefficients with
    {
        Place = use => use.Species!.LocationOf(Diffusion.Key),
    };

    public string Name => "spectral";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.WellMixed,
        ModelFeatures.Box,
        .. MethodOfLinesCapabilities.InTime,
        Diffusion.Feature.Only(Restrictions.ConstantCoefficients),
        FractionalDiffusion.With(OperatorKind.Spectral).Only(ConstantDiffusivity, Isotropic),
        Hyperdiffusion.Feature,
        Advection.Feature.Only(ConstantDrift, AlongPeriodicAxes),
        ExternalPotential.Feature.Only(ConstantDrift, AlongPeriodicAxes),
        LinearTerm.Feature.Only(
            Restrictions.ConstantCoefficients with
            {
                Mend = "Move the part that varies to source",
            }
        ),
        Source.Feature,
        Noise.Feature,
        MemoryReader.CaputoDerivative,
        ModelFeatures.Reactions,
        ModelFeatures.Convolution,
        ModelFeatures.ComplexSpecies,
        Periodic.Feature,
        Dirichlet.Feature.Only(Restrictions.Homogeneous),
        Neumann.Feature.Only(Restrictions.Homogeneous),
        Flux.Feature.Only(Restrictions.Homogeneous),
    ];

    public IReadOnlyList<Key> Reads { get; } = [SymbolKey, DealiasKey, .. StepperKeys.Common, .. StepperKeys.OfMemory];

    public IReadOnlyList<Feature> IsDefaultFor => [FractionalDiffusion.With(OperatorKind.Spectral)];

    public IPlan Plan(Model model, Remarks remarks)
    {
        bool usesDifferences = model.Get(SymbolKey) == "finite-difference";
        bool hasMemory = model.HasMemory();
        if (hasMemory)
        {
            remarks.NoteUnused("the L1 formula", model.Find(DealiasKey), model.Find(StepperKeys.Coupling));
        }

        var defaults = new StepperDefaults(TimeSchemes.Etdrk4, TimeSchemes.Etdrk4)
        {
            WithNoise = TimeSchemes.ImexEuler,
            Functions = OperatorFunctions.Diagonal,
            Adapt = SchemeReader.AsResolvent,
            ChoosesWholeSteps = true,
            Keys = hasMemory ? [.. StepperKeys.OfSchemes.Except([StepperKeys.Coupling])] : StepperKeys.OfSchemes,
        };
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        WhiteNoise.WarnOfRoughness(model, remarks);
        bool dealiases = !hasMemory && model.Get(DealiasKey);
        return new SpectralPlan(model, new Grid(model.Domain), stepping, usesDifferences, dealiases);
    }
}
