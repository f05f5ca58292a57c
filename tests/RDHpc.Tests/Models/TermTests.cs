using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Terms;

namespace RDHpc.Tests.Models;

/// <summary>From the keys of a species to its terms and boundary conditions.</summary>
public class TermTests
{
    [TestCase("diffusion=1", typeof(Diffusion))]
    [TestCase("order=1.5", typeof(FractionalDiffusion))]
    [TestCase("operator=caputo", typeof(FractionalDiffusion))]
    [TestCase("sides=[1, 1]", typeof(FractionalDiffusion))]
    [TestCase("kernel_exponent=0.5", typeof(SingularKernel))]
    [TestCase("velocity=x", typeof(Advection))]
    [TestCase("potential=x", typeof(ExternalPotential))]
    [TestCase("linear=-1", typeof(LinearTerm))]
    [TestCase("source=u^2", typeof(Source))]
    [TestCase("hyperdiffusion=1", typeof(Hyperdiffusion))]
    [TestCase("time_order=0.5", typeof(CaputoTimeDerivative))]
    [TestCase("noise=1", typeof(Noise))]
    public void AKeyBringsItsTermAndItsPlace(string assignment, Type type)
    {
        Term term = SpeciesWith(assignment).Terms.Single();

        Assert.That(term, Is.TypeOf(type));
        Assert.That(term.Location.Source, Is.EqualTo($"--set species.u.{assignment}"));
        Assert.That(TermCatalog.Kinds, Does.Contain(term.Kind));
    }

    [Test]
    public void KeysAtTheirNeutralValuesBringNoTerm() =>
        Assert.That(
            SpeciesWith(
                "diffusion=0",
                "order=2",
                "operator=Spectral",
                "velocity=0",
                "linear=0",
                "source=0",
                "hyperdiffusion=0",
                "time_order=1",
                "noise=0"
            ).Terms,
            Is.Empty
        );

    [Test]
    public void FractionalDiffusionTakesThePlaceOfTheOrdinary()
    {
        Species species = SpeciesWith("diffusion=3", "order=1.5");

        Assert.That(species.Terms.Single(), Is.TypeOf<FractionalDiffusion>());
        Assert.That(species.Diffusion, Is.EqualTo(new Expr[] { 3 }));
    }

    [TestCase("parameters.s=0|species.u.noise=s", false)]
    [TestCase("parameters.s=1|species.u.noise=s", true)]
    [TestCase("parameters.s={distribution = 'uniform', range = [0, 1]}|species.u.noise=s", true)]
    public void NoiseThatIsZeroInEveryRunNeedsNoMethodForIt(string assignments, bool isFound) =>
        Assert.That(FeaturesOf(assignments.Split('|')).Contains(Noise.Feature), Is.EqualTo(isFound));

    /// <summary>v − D·U′/kT = 1 − 3·4/2.</summary>
    [Test]
    public void APotentialAddsEinsteinsDrift()
    {
        Model model = Reading.BareModel("species.u={diffusion = 3, velocity = 1, potential = '4*x'}", "solver.kT=2");

        Assert.That(model.Species[0].Velocity, Is.EqualTo(new Expr[] { -5 }));
    }

    /// <summary>(a + ib)(u + iv) = (au − bv) + i(av + bu).</summary>
    [Test]
    public void ComplexCoefficientsCoupleTheTwoParts()
    {
        Model model = Reading.BareModel(
            "species.u={complex = true, diffusion = '2 + 3*i', linear = '5 + 7*i', source = '11 + 13*i'}"
        );

        Assert.That(Coefficients(model.Species[0]), Is.EqualTo(new double[] { 2, -3, 5, -7, 11 }));
        Assert.That(Coefficients(model.Species[1]), Is.EqualTo(new double[] { 2, 3, 5, 7, 13 }));
        Assert.That(model.Species[0].Partner, Is.EqualTo(model.Species[1].Symbol));

        static double[] Coefficients(Species part) =>
            [.. part.Terms.SelectMany(term => term.Coefficients).Select(value => value.Value)];
    }

    [TestCase("'no-flux'", typeof(Flux), true)]
    [TestCase("'periodic'", typeof(Periodic), true)]
    [TestCase("'absorbing'", typeof(Dirichlet), false)]
    [TestCase("{value = 1}", typeof(Dirichlet), false)]
    [TestCase("{derivative = 0}", typeof(Neumann), true)]
    [TestCase("{derivative = 't'}", typeof(Neumann), false)]
    [TestCase("{derivative = '-u'}", typeof(Robin), false)]
    [TestCase("{flux = '1 - u'}", typeof(Flux), false)]
    public void AConditionHasTheTextbooksType(string condition, Type type, bool isClosed)
    {
        BoundaryCondition wall = SpeciesWith($"boundary={condition}").Boundaries[0];

        Assert.That(wall, Is.TypeOf(type));
        Assert.That(wall.IsClosed, Is.EqualTo(isClosed));
    }

    [Test]
    public void ASharedDerivativeIsARobinConditionOnlyForTheSpeciesInIt()
    {
        Model model = Reading.BareModel("species.v.initial=0", "domain.boundary={derivative = '-u'}");

        Assert.That(
            model.Species.Select(species => species.Boundaries[0].GetType()),
            Is.EqualTo(new[] { typeof(Robin), typeof(Neumann) })
        );
    }

    [Test]
    public void TheMostParticularConditionWins()
    {
        Model model = Reading.BareModel(
            "domain.y=[0, 1]",
            "domain.boundary={x_max = {value = 3}, x = {value = 2}, all = {value = 1}}",
            "species.u.boundary={y_min = {value = 4}}"
        );

        Assert.That(
            model.Species[0].Boundaries.Select(wall => wall.Data.Value),
            Is.EqualTo(new double[] { 2, 3, 4, 1 })
        );
    }

    [TestCase("domain.stretch.x=s^2", "a stretched grid")]
    [TestCase("domain.inside=x < 0.5", "a region of a box")]
    [TestCase("time.steady=true", "a steady state")]
    [TestCase("time.mesh={steps = 4}", "a time mesh")]
    [TestCase("reactions=[{equation = 'u ->', rate = 1}]", "reactions")]
    [TestCase("events=[{when = 't > 1', set = {u = 0}}]", "events")]
    [TestCase("observables.c=mean(convolve(exp(-r), u))", "convolutions")]
    [TestCase("species.u.complex=true", "complex species")]
    public void TheSurveyFindsWhatAKeyAdds(string assignment, string feature) =>
        Assert.That(
            FeaturesOf(assignment).Except(FeaturesOf()).Select(found => found.Name),
            Is.EqualTo(new[] { feature })
        );

    [Test]
    public void NoTwoFeaturesShareAName() => Assert.That(ModelFeatures.All.Select(feature => feature.Name), Is.Unique);

    private static Species SpeciesWith(params string[] assignments) =>
        Reading.BareModel([.. assignments.Select(assignment => $"species.u.{assignment}")]).Species[0];

    private static IEnumerable<Feature> FeaturesOf(params string[] overrides) =>
        FeatureSurvey.Of(Reading.BareModel(overrides)).Select(use => use.Feature);
}
