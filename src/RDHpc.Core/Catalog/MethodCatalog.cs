using RDHpc.Diagnostics;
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
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <summary>The methods that there are, and the choice among them.</summary>
internal static class MethodCatalog
{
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
        new UnstructuredMethod(isGraph: false),
        new UnstructuredMethod(isGraph: true),
        new GillespieMethod(),
        new MultiparticleMethod(),
        new LatticeWalkMethod(),
        new LatticeGasMethod(),
        new BrownianMethod(),
        new SurfaceMethod(),
        new CondiffMethod(),
    ];

    /// <summary>What the methods add to the language of model files.</summary>
    public static Vocabulary Vocabulary { get; } =
        new([.. All.SelectMany(method => method.Reads).Union(OptionalKeys.Vocabulary.MethodKeys)], ["finite-element"]);

    /// <summary>Reads a model that may use the keys of any method.</summary>
    public static Model Read(ModelFile file) => ModelReader.Read(file, Vocabulary);

    /// <summary>The method that a model names, or else the default for what it has.</summary>
    public static IMethod MethodOf(Model model)
    {
        string name = model.Solver.Source["method"]?.Choice([.. All.Select(method => method.Name)])
            ?? model.Domain switch
            {
                { Mesh: not null } => "finite-element",
                { Graph: not null } => "graph",
                _ when model.Surfaces.Count > 0 => "surface",
                _ => model.Species.Any(species => species.IsFluid()) ? "condiff-dpd" : null,
            }
            ?? model
                .Species.Where(OperatorChoice.IsFractional)
                .Select(species => OperatorChoice.MethodsFor(species.Operator.Kind)[0])
                .FirstOrDefault("finite-difference");
        return All.First(method => method.Name == name);
    }

    /// <summary>The model's method. It must honour every term; keys that only tune another get a note.</summary>
    public static IMethod Choose(Model model, Remarks remarks)
    {
        IMethod method = MethodOf(model);
        var check = new MethodCheck(model);
        if (check.FindRefusal(method) is { } refusal)
        {
            throw MethodAdvice.AddTo(refusal, model, method);
        }

        check.NoteUnusedKeys(method, remarks);
        return method;
    }
}
