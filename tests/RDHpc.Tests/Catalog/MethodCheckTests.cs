using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Tests.Catalog;

/// <summary>What follows from the lists of a method.</summary>
public class MethodCheckTests
{
    private static readonly MadeUpMethod Simple = new([
        ModelFeatures.Box,
        ModelFeatures.Evolution,
        Flux.Feature,
        Diffusion.Feature.Only(Restrictions.ConstantCoefficients),
        FractionalDiffusion.With(OperatorKind.Riesz),
        Source.Feature.Never("Write it as reactions"),
    ]);

    private static IEnumerable<string> Methods => MethodCatalog.All.Select(method => method.Name);

    [Test]
    public void AModelWithinTheListsPasses() =>
        Assert.That(new MethodCheck(Reading.BareModel("species.u.diffusion=2")).FindRefusal(Simple), Is.Null);

    [TestCase("species.u.noise=1", "cannot honour species.u.noise. Remove it.")]
    [TestCase("species.u.source=1", "cannot honour species.u.source. Write it as reactions.")]
    [TestCase(
        "species.u.order=1.5",
        "cannot honour species.u.order with the operator spectral. Remove it, or set operator to riesz."
    )]
    [TestCase("species.u.count=5", "cannot honour species.u.count. Remove it.")]
    [TestCase("time.steady=true", "cannot honour a steady state. Give time.end in its place.")]
    [TestCase("domain.boundary=periodic", "cannot honour a periodic boundary on x_min. Give that axis walls.")]
    [TestCase(
        "species.u.diffusion=1 + x",
        "takes diffusion only with constant coefficients. Give a number, or an expression of parameters."
    )]
    public void ARefusalStatesPlaceCauseAndMend(string assignment, string rest) =>
        Assert.That(
            new MethodCheck(Reading.BareModel(assignment)).FindRefusal(Simple).Message,
            Is.EqualTo($"--set {assignment}: The method made-up {rest}")
        );

    [Test]
    public void OnlyATuningKeyThatIsNotListedGetsANote()
    {
        var check = new MethodCheck(Reading.BareModel("solver.system_size=9", "solver.tolerance=0.1"));
        var remarks = new Remarks();

        check.NoteUnusedKeys(Simple, remarks);

        Assert.That(check.FindRefusal(Simple), Is.Null);
        Assert.That(
            remarks.All,
            Is.EqualTo(
                new[] { "note: --set solver.system_size=9: solver.system_size has no effect on the method made-up." }
            )
        );
    }

    [TestCaseSource(nameof(Methods))]
    public void ATermThatNoMethodKnowsIsRefused(string name)
    {
        IMethod method = MethodCatalog.Named(name);
        Model model = Reading.BareModel();
        Species species = model.Species[0];
        Species withDelay = species with { Terms = [new Delay(species.Find(SpeciesKeys.Initial))] };

        // The method's own lists are widened by all else that this model has, so that the term is what it lacks.
        var widened = new MadeUpMethod([ModelFeatures.Box, ModelFeatures.Evolution, Flux.Feature, .. method.Takes]);

        Assert.That(new MethodCheck(model).FindRefusal(widened), Is.Null);
        Assert.That(
            new MethodCheck(model with { Species = [withDelay] }).FindRefusal(widened).Message,
            Does.Contain("cannot honour a delay")
        );
    }

    [TestCaseSource(nameof(Methods))]
    public void AMethodListsEachFeatureAndPathOnce(string name)
    {
        IMethod method = MethodCatalog.Named(name);

        Assert.That(method.Takes.Select(capability => capability.Feature), Is.Unique.And.SubsetOf(ModelFeatures.All));
        Assert.That(method.Reads.Select(key => key.Path), Is.Unique);
    }

    [TestCase("seed=0", "finite-difference")]
    [TestCase("solver.method=LEGENDRE", "legendre")]
    [TestCase("species.u.order=1.5", "spectral")]
    [TestCase("species.u.operator=riesz", "legendre")]
    [TestCase("species.u.operator=left-right", "legendre")]
    [TestCase("species.u.operator=caputo", "green")]
    [TestCase("species.u.operator=riemann-liouville", "green")]
    [TestCase("species.u.operator=caputo-fabrizio", "finite-difference")]
    [TestCase("species.u.friction=1", "condiff-dpd")]
    public void AModelChoosesItsMethod(string assignment, string method) =>
        Assert.That(MethodCatalog.MethodOf(Reading.BareModel(assignment)).Name, Is.EqualTo(method));

    private sealed record Delay(Given Origin) : Term(Origin)
    {
        public override Feature Kind { get; } = new("a delay");

        public override IReadOnlyList<Expr> Coefficients => [];

        public override string Label => Kind.Name;

        public override Term Map(Func<Expr, Expr> change) => this;
    }

    private sealed record MadeUpMethod(IReadOnlyList<Capability> Takes) : IMethod
    {
        public string Name => "made-up";

        public IReadOnlyList<Key> Reads => [SolverKeys.Tolerance];

        public IPlan Plan(Model model, Remarks remarks) => throw new NotSupportedException();
    }
}
