using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <summary>The lists of a method that names its keys by text.</summary>
internal static class TextKeys
{
    public static IReadOnlyList<Capability> Takes(IMethod method)
    {
        if (method.Takes.Count > 0)
        {
            return method.Takes;
        }

        Dictionary<Feature, string> keys = new()
        {
            [ModelFeatures.Mesh] = "domain.mesh",
            [ModelFeatures.Graph] = "domain.graph",
            [ModelFeatures.Surfaces] = "surfaces",
            [ModelFeatures.Fluid] = "species.friction",
            [ModelFeatures.Events] = "events",
            [ModelFeatures.Convolution] = "convolve",
            [ModelFeatures.ComplexSpecies] = "species.complex",
            [SingularKernel.Feature] = "species.kernel_exponent",
            [Hyperdiffusion.Feature] = "species.hyperdiffusion",
            [CaputoTimeDerivative.Feature] = "species.time_order",
            [Noise.Feature] = "species.noise",
        };
        foreach (OperatorKind kind in Enum.GetValues<OperatorKind>())
        {
            keys[FractionalDiffusion.With(kind)] = kind == OperatorKind.Spectral ? "species.order" : "species.operator";
        }

        return
        [
            .. ModelFeatures.All.Where(feature => !keys.ContainsKey(feature) || method.Keys.Contains(keys[feature])),
        ];
    }

    public static IEnumerable<Key> Reads(IMethod method) =>
        method.Reads.Concat(
            OptionalKeys.Vocabulary.MethodKeys.Where(key =>
                method.Keys.Contains(key.Path) || (key.Table == "time" && method.Keys.Contains("solver.stepper"))
            )
        );
}
