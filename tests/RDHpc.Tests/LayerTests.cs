using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using ArchUnitNET.NUnit;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace RDHpc.Tests;

public class LayerTests
{
    private static readonly string[] Layers =
    [
        "Diagnostics",
        "Expressions",
        "Models",
        "Parallel",
        "Kernels",
        "Storage",
        "Domains",
        "Numerics",
        "Solving",
        "Methods",
        "Catalog",
        "Runs",
    ];

    private static readonly Architecture Core = new ArchLoader().LoadAssembly(typeof(Simulation).Assembly).Build();

    [Test]
    public void ALayerUsesOnlyThoseBelowIt([Range(0, 10)] int layer) =>
        Types()
            .That()
            .ResideInNamespaceMatching($@"^RDHpc\.{Layers[layer]}")
            .Should()
            .NotDependOnAny(
                Types().That().ResideInNamespaceMatching($@"^RDHpc\.({string.Join('|', Layers[(layer + 1)..])})")
            )
            .Check(Core);

    [Test]
    public void OnlyTheCatalogKnowsAMethodByName()
    {
        foreach (
            string method in Directory
                .GetDirectories(Repository.At("src", "RDHpc.Core", "Methods"))
                .Select(Path.GetFileName)
        )
        {
            Types()
                .That()
                .DoNotResideInNamespace($"RDHpc.Methods.{method}")
                .And()
                .DoNotHaveNameStartingWith("MethodCatalog")
                .Should()
                .NotDependOnAny(Types().That().ResideInNamespace($"RDHpc.Methods.{method}"))
                .Check(Core);
        }
    }
}
