using RDHpc.Methods.Brownian;
using RDHpc.Methods.CellCounts;
using RDHpc.Methods.Electrolytes;
using RDHpc.Methods.FiniteDifference;
using RDHpc.Methods.Gillespie;
using RDHpc.Methods.LatticeGas;
using RDHpc.Methods.MixedGalerkin;
using RDHpc.Methods.Polynomials;
using RDHpc.Methods.Spectral;
using RDHpc.Methods.SpectrumDoubling;
using RDHpc.Methods.Surfaces;
using RDHpc.Methods.Unstructured;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <summary>The methods that there are, and the choice among them.</summary>
internal static class MethodCatalog
{
    /// <summary>The first is for a model that has nothing which asks for another.</summary>
    public static IReadOnlyList<IMethod> All { get; } =
    [
        FiniteDifferenceMethod.Plain,
        new SpectralMethod(),
        FiniteDifferenceMethod.Green,
        FiniteDifferenceMethod.Grunwald,
        new MixedGalerkinMethod(),
        new SpectrumDoublingMethod(),
        new PolynomialMethod(isGalerkin: true),
        new PolynomialMethod(isGalerkin: false),
        new FiniteElementMethod(),
        new GraphMethod(),
        new GillespieMethod(),
        new MultiparticleMethod(),
        new LatticeWalkMethod(),
        new LatticeGasMethod(),
        new BrownianMethod(),
        new SurfaceMethod(),
        new CondiffMethod(),
    ];

    /// <summary><c>solver.method</c>, with its choices.</summary>
    public static Key<IMethod> MethodKey { get; } =
        new(
            SolverKeys.Method.Path,
            SolverKeys.Method.Role,
            KeyTypes.Choice([.. All.Select(method => method.Name)]).Select(Named),
            SolverKeys.Method.Description
        );

    /// <summary>What the methods add to the language of model files.</summary>
    public static Vocabulary Vocabulary { get; } =
        new(
            [.. All.SelectMany(method => method.Reads).Distinct()],
            [.. All.Where(method => method.IsDefaultFor.Contains(ModelFeatures.Mesh)).Select(method => method.Name)]
        );

    /// <summary>Reads a model that may use the keys of any method.</summary>
    public static Model Read(ModelFile file) => ModelReader.Read(file, Vocabulary);

    public static IMethod Named(string name) => All.Single(method => method.Name == name);

    /// <summary>The method that a model names, or else the default for the first of its features that has one.</summary>
    public static IMethod MethodOf(Model model)
    {
        if (model.Has(MethodKey))
        {
            return model.Get(MethodKey);
        }

        IEnumerable<IMethod> defaults = FeatureSurvey
            .Of(model)
            .SelectMany(use => All.Where(method => method.IsDefaultFor.Contains(use.Feature)));
        return defaults.FirstOrDefault(All[0]);
    }
}
