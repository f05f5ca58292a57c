using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using ArchUnitNET.NUnit;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RDHpc.Models.Files;
using RDHpc.Models.Reading;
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
    public void IntegratorsKnowNeitherModelsNorFormulasNorDomains() =>
        Types()
            .That()
            .ResideInNamespaceMatching(@"^RDHpc\.Numerics\.Integrators")
            .Should()
            .NotDependOnAny(
                Types()
                    .That()
                    .ResideInNamespaceMatching(@"^RDHpc\.(Models|Expressions|Domains|Numerics\.Semidiscretizations)")
            )
            .Check(Core);

    /// <summary>A lambda or an inferred type hides from the architecture, so the metadata of each method body is read too.</summary>
    [Test]
    public void OnlyTheReadingLayerSeesRawSettings()
    {
        string[] raw =
        [
            typeof(Setting).FullName,
            typeof(Table).FullName,
            typeof(Sequence).FullName,
            typeof(ModelScope).FullName,
        ];
        using var core = ModuleDefinition.ReadModule(typeof(Simulation).Assembly.Location);

        IEnumerable<string> offenders =
            from type in core.GetTypes()
            where !type.FullName.StartsWith("RDHpc.Models.", StringComparison.Ordinal)
            from signature in Signatures(type)
            where raw.Any(signature.Contains)
            select $"{type.FullName}: {signature}";

        Assert.That(offenders, Is.Empty);

        static IEnumerable<string> Signatures(TypeDefinition type)
        {
            IEnumerable<Instruction> code = type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions);
            IEnumerable<MemberReference> used = code.Select(instruction => instruction.Operand)
                .OfType<MemberReference>();
            return used.Concat(type.Methods).Concat(type.Fields).Select(member => member.FullName);
        }
    }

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
