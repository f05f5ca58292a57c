using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Kinetics;
using RDHpc.Solving.Particles;

namespace RDHpc.Tests.Models;

/// <summary>The species are A, B and C, in that order.</summary>
public class ReactionNetworkTests
{
    private static Model Read(string reactions, string termsOfA = "") =>
        InMemory.Model(
            $$"""
species = { A = { {{termsOfA}} }, B = {}, C = {} }
reactions = [{{reactions}}]
time.end = 1
"""
        );

    private static double At(Expr expression, params double[] concentrations) =>
        new Scalars().Evaluate(
            expression.Substitute(symbol => symbol is Concentration one ? concentrations[one.Species] : (Expr)null)
        );

    /// <summary>The propensity of each reaction and source, for some counts in a volume of some size.</summary>
    private static double[] Propensities(Model model, double size, params double[] counts)
    {
        double[] concentrations = [.. counts.Select(count => count / size)];
        var volume = new ReactionVolume(
            species => counts[species.Species],
            size,
            expression => At(expression, concentrations)
        );
        return
        [
            .. model.ReactionNetwork.ReactionsAndSources.Select(reaction =>
                At(reaction.RateLaw.Propensity(reaction.Stoichiometry, volume))
            ),
        ];
    }

    [Test]
    public void AReversibleReactionIsSplitIntoTwoOfOppositeStoichiometry()
    {
        Model model = Read("{ name = 'r', equation = '2 A + B <-> B + C', rate = 3, reverse_rate = 5 }");

        IReadOnlyList<OneWayReaction> reactions = model.ReactionNetwork.Reactions;

        int[][] matrix =
        [
            .. reactions.Select(one =>
                model.Species.Select(species => one.Stoichiometry.NetChange(species.Symbol)).ToArray()
            ),
        ];
        Assert.That(matrix, Is.EqualTo(new[] { new[] { -2, 0, 1 }, [2, 0, -1] }));
        Assert.That(reactions.Select(one => one.Name), Is.EqualTo(["r", "r_reverse"]));
        Assert.That(reactions.Select(one => one.Stoichiometry.Order), Is.EqualTo([3, 2]));
        Assert.That(reactions.Select(one => At(one.Rate, 2, 7, 11)), Is.EqualTo([3.0 * 2 * 2 * 7, 5.0 * 7 * 11]));
    }

    [Test]
    public void NetProductionIsTheStoichiometricMatrixTimesTheRatesPlusTheSource()
    {
        Model model = Read(
            "{ equation = '2 A <-> B', rate = 3, reverse_rate = 5 }, { equation = 'B -> 3 C', law = 'B/(1 + B)' }",
            "source = 10"
        );

        IEnumerable<double> production = model.Species.Select(species =>
            At(model.ReactionNetwork.NetProduction(species), 2, 3, 0)
        );

        const double dimerisation = 3 * 2 * 2 - 5 * 3;
        const double conversion = 3.0 / 4;
        Assert.That(production, Is.EqualTo([10 - 2 * dimerisation, dimerisation - conversion, 3 * conversion]));
    }

    [TestCase("-> A", 3 * 4.0)]
    [TestCase("A -> B", 3 * 5.0)]
    [TestCase("A + B -> C", 3 * 5 * 2 / 4.0)]
    [TestCase("2 A -> C", 3 * 5 * 4 / 4.0)]
    [TestCase("3 A -> C", 3 * 5 * 4 * 3 / 16.0)]
    [TestCase("3 B -> C", 0)]
    public void AMassActionPropensityCountsOrderedChoicesOfMolecules(string equation, double expected) =>
        Assert.That(
            Propensities(Read($"{{ equation = '{equation}', rate = 3 }}"), size: 4, 5, 2, 0),
            Is.EqualTo([expected])
        );

    /// <summary>For 2 A + B the two differ by the factor (n − 1)/n.</summary>
    [Test]
    public void APropensityTendsToTheSizeTimesTheRate([Values(1e2, 1e4, 1e6)] double size)
    {
        Model model = Read("{ equation = '2 A + B -> C', rate = 3 }");

        double ratio =
            Propensities(model, size, 2 * size, 5 * size, 0)[0]
            / (size * At(model.ReactionNetwork.Reactions[0].Rate, 2, 5, 0));

        Assert.That(ratio, Is.EqualTo(1 - 1 / (2 * size)).Within(1e-14));
    }

    [TestCase(1, 0)]
    [TestCase(2, 7 * 4)]
    public void ALawFiresOnlyIfItsMoleculesAreThere(double count, double expected) =>
        Assert.That(
            Propensities(Read("{ equation = '2 A -> B', law = 7 }"), size: 4, count, 0, 0),
            Is.EqualTo([expected])
        );

    [TestCase(5, 2, 3, 0)]
    [TestCase(2, 5, 0, 3)]
    public void ANetRateFiresInTheDirectionOfItsSign(double a, double b, double forward, double backward) =>
        Assert.That(
            Propensities(Read("{ equation = 'A <-> B', law = 'A - B' }"), size: 4, a, b, 0),
            Is.EqualTo([forward, backward])
        );

    [Test]
    public void SourceAndLinearTermsAreBirthsOrDeathsByTheirSigns() =>
        Assert.That(
            Propensities(Read("", "source = 2, linear = -3"), size: 4, 8, 0, 0),
            Is.EqualTo([2.0 * 4, 0, 0, 3 * 8])
        );

    [Test]
    public void AnAffineSourceBecomesElementaryReactionsWithTheSameProduction([Values(-3, 3)] double slope)
    {
        Model model = Read("", $"source = 2, linear = {slope}");

        List<OneWayReaction> reactions = model.ReactionNetwork.ElementaryReactions();

        double production = reactions.Sum(one =>
            one.Stoichiometry.NetChange(model.Species[0].Symbol) * At(one.Rate, 7, 0, 0)
        );
        Assert.That(production, Is.EqualTo(2 + slope * 7));
        Assert.That(reactions.Select(one => one.Name), Is.EqualTo(["A_birth", slope < 0 ? "A_death" : "A_division"]));
    }

    [TestCase("", "source = 'A^2'", "a + b*A")]
    [TestCase("", "source = 'B'", "a + b*A")]
    [TestCase("{ equation = 'A -> B', law = 'A' }", "", "mass action")]
    public void WhatIsNotMassActionHasNoElementaryForm(string reactions, string terms, string reason) =>
        Assert.That(
            () => Read(reactions, terms).ReactionNetwork.ElementaryReactions(),
            Throws.TypeOf<RefusalException>().With.Message.Contains(reason)
        );

    [Test]
    public void AReactionIsPairedWithItsReverseHoweverThatIsWritten()
    {
        Model model = Read(
            "{ equation = 'A + B -> C', rate = 1 }, { equation = 'C <-> A + B', rate = 1, reverse_rate = 1 }, "
                + "{ equation = 'A -> B', rate = 1 }, { equation = 'C -> B + A', rate = 1 }"
        );

        Assert.That(
            ReactionNetwork.PairReverses(model.ReactionNetwork.Reactions),
            Is.EqualTo(new int?[] { 4, 2, 1, null, 0 })
        );
    }

    /// <summary>
    /// Each reaction is fired once, from counts at which every propensity feels each species that it reads.
    /// </summary>
    [Test]
    public void TheDependencyGraphHasAnEdgeJustWhereAFiringChangesAPropensity()
    {
        Model model = Read(
            "{ equation = '-> A', rate = 1 }, { equation = 'A -> A + B', rate = 2 }, { equation = '2 B <-> C', rate = 3, reverse_rate = 4 }, "
                + "{ equation = '-> B', law = '1/(1 + C)' }, { equation = 'A ->', rate = 'B' }"
        );
        ReactionNetwork network = model.ReactionNetwork;
        double[] counts = [10, 20, 30];
        double[] before = Propensities(model, size: 1, counts);

        foreach ((int fired, OneWayReaction reaction) in network.ReactionsAndSources.Index())
        {
            double[] changed =
            [
                .. model.Species.Select(species =>
                    counts[species.Index] + reaction.Stoichiometry.NetChange(species.Symbol)
                ),
            ];
            double[] after = Propensities(model, size: 1, changed);
            IEnumerable<int> differing = Enumerable.Range(0, before.Length).Where(i => after[i] != before[i]);
            Assert.That(network.Dependencies.DependentsOf(fired), Is.EqualTo(differing), reaction.Description);
        }
    }

    [TestCase("A + B -> C + B", new[] { 1, 0 }, new[] { 1, 2 }, 0)]
    [TestCase("A + B -> C", new[] { 0, 1 }, new[] { 2 }, 1)]
    [TestCase("B -> 2 A + B", new[] { 1 }, new[] { 1, 0, 0 }, 2)]
    public void ParticlesThatSurviveComeFirstAndKeepTheirIds(
        string equation,
        int[] reactants,
        int[] products,
        int newIds
    )
    {
        ParticleReaction reaction = ParticleReaction.From(
            Read($"{{ equation = '{equation}', rate = 1 }}").ReactionNetwork
        )[0];

        Assert.That(reaction.Reactants, Is.EqualTo(reactants));
        Assert.That(reaction.Products, Is.EqualTo(products));
        Assert.That(reaction.NewIds, Is.EqualTo(newIds));
    }
}
