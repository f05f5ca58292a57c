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

    /// <summary>The model's method. It must honour every term; keys that only tune another get a note.</summary>
    public static IMethod Choose(Model model, Remarks remarks)
    {
        string name = model.Solver.Source["method"]?.Choice([.. All.Select(method => method.Name)])
            ?? model.Domain switch
            {
                { Mesh: not null } => "finite-element",
                { Graph: not null } => "graph",
                _ when model.Surfaces.Count > 0 => "surface",
                _ => model.Species.Any(species => species.Fluid is not null) ? "condiff-dpd" : null,
            }
            ?? model
                .Species.Where(OperatorChoice.IsFractional)
                .Select(species => OperatorChoice.MethodsFor(species.Operator.Kind)[0])
                .FirstOrDefault("finite-difference");
        IMethod chosen = All.First(method => method.Name == name);
        foreach (OptionalKey key in model.OptionalKeys.Where(key => !chosen.Keys.Contains(key.Name)))
        {
            string[] able =
                key.Name is "species.order" or "species.operator"
                && model.Species.FirstOrDefault(OperatorChoice.IsFractional) is { } fractional
                    ? OperatorChoice.MethodsFor(fractional.Operator.Kind)
                    : [.. All.Where(method => method.Keys.Contains(key.Name)).Select(method => method.Name)];
            if (key.IsTerm)
            {
                throw new InputException(
                    key.Setting.KeyLocation,
                    $"The method {name} cannot honour {key.Label}"
                        + (
                            able.Length == 0
                                ? ", nor can any other in this release. Remove it."
                                : $". Remove it, or set solver.method to {Wording.List(able, "or")}."
                        )
                );
            }

            remarks.NoteIdle([key.Setting], $"the method {name}");
        }

        return chosen;
    }
}
