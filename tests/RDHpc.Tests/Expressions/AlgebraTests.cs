using System.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Tests.Expressions.LanguageTests;

namespace RDHpc.Tests.Expressions;

/// <summary>The parts of the Expressions layer that work on formulas, without a model.</summary>
public class AlgebraTests
{
    private static readonly Coordinate X = new(0);

    [Test]
    public void EqualFormulasAreOneObjectAndOperandsKeepTheirOrder()
    {
        Expr x = X;

        Assert.That(Sin(x) + 2, Is.SameAs(Sin(new Coordinate(0)) + 2));
        Assert.That(Sin(x) + 2, Is.Not.SameAs(2 + Sin(x)));
        Assert.That((1 * x + 0) / 1 - 0 * Exp(x), Is.SameAs(x));
        Assert.That(x + 0.1 + 0.2, Is.Not.SameAs(x + (0.1 + 0.2)));
    }

    [Test]
    public void TypesetSignsAreReadAsPlainOnesAtTheirPlaces()
    {
        List<Token> tokens = Lexer.Scan("2e−3·k₁\n ≤ 'a b'", new Location("file", 4, 10));

        Assert.That(tokens.Select(token => token.Text), Is.EqualTo(new[] { "2e-3", "*", "k₁", "<=", "'a b'", "" }));
        Assert.That(tokens[2].Location, Is.EqualTo(new Location("file", 4, 15)));
        Assert.That(tokens[3].Location, Is.EqualTo(new Location("file", 5, 2)));
    }

    [TestCase("(x + 1", "never closed")]
    [TestCase("x + 1)", "closes nothing")]
    [TestCase("2 x", "operator is missing")]
    [TestCase("x % 2", "mod(a, b)")]
    [TestCase("1e999", "beyond double precision")]
    public void ASlipIsNamed(string text, string cause) =>
        Assert.That(() => Parse(text), Throws.TypeOf<InputException>().With.Message.Contains(cause));

    [Test]
    public void AComplexPowerIsThatOfTheFramework([Values(-3, 0, 1, 2, 7, 0.5)] double exponent)
    {
        Expr power = Power(X + 0.7 * ComplexAlgebra.I, exponent);
        var expected = Complex.Pow(new Complex(-1.2, 0.7), exponent);

        Assert.That(At(power.Re(), -1.2), Is.EqualTo(expected.Real).Within(1e-13));
        Assert.That(At(power.Im(), -1.2), Is.EqualTo(expected.Imaginary).Within(1e-13));
    }

    [Test]
    public void AnIntervalEnclosesEveryValue(
        [Values("x*x - x", "sin(3*x)/(2 + x)", "abs(x)^1.5", "if(x < 0.2, exp(x), -x)", "cosh(x)", "gamma(x + 1.5)")]
            string text
    )
    {
        Expr formula = Parse(text);
        Interval bounds = Interval.Of(formula, new() { [X] = new Interval(-0.5, 1) });
        IEnumerable<double> values = Enumerable.Range(0, 151).Select(i => At(formula, -0.5 + i / 100.0));

        Assert.That(values, Is.All.InRange(At(bounds.Low, 0), At(bounds.High, 0)));
        Assert.That(At(bounds.High - bounds.Low, 0), Is.LessThan(5));
    }

    [Test]
    public void OnlySumsOfConcentrationsAreAffine()
    {
        Expr u = new Concentration(0, "u");
        Expr v = new Concentration(1, "v");

        Assert.That((Sin(X) * u - v / 2 + 1).IsAffineInSpecies());
        Assert.That(
            new[] { u * v, 1 / u, Exp(u), If(u > 0, u, v), u.Along(0) }.Select(Calculus.IsAffineInSpecies),
            Is.All.False
        );
    }

    [Test]
    public void AnEvaluatorFollowsItsParametersAndTheTime()
    {
        var rate = new Parameter("k");
        var scalars = new Scalars();
        var evaluator = new Evaluator([Square(rate) * RuntimeScalar.Time], scalars);
        foreach ((double k, double t) in new[] { (2, 1), (2, 5), (3, 5) })
        {
            scalars[rate].Value = k;
            scalars[RuntimeScalar.Time].Value = t;
            Assert.That(evaluator.Evaluate()[0], Is.EqualTo(k * k * t));
        }
    }

    [Test]
    public void EliminationSolvesASystemOfFormulas()
    {
        // x a + b = 1 and a + 2 b = 0 give a = 2/(2x − 1) and b = −a/2.
        Expr[] solution = Elimination.Solve(
            [
                [X, 1, 1],
                [1, 2, 0],
            ],
            (_, pivot) => 1 / pivot
        );

        Assert.That(solution.Select(unknown => At(unknown, 3)), Is.EqualTo(new[] { 0.4, -0.2 }).Within(1e-15));
    }

    [Test]
    public void ALookupIsZeroOutsideItsTable()
    {
        Expr lookup = LookupTables.Of([4, 5, 6])(X);

        Assert.That(
            new[] { -1, 0, 2, 3, double.NaN }.Select(index => At(lookup, index)),
            Is.EqualTo(new[] { 0, 4, 6, 0, 0 })
        );
    }

    /// <summary>The test vector of Fowler, Noll and Vo. Checkpoints and random streams depend on it.</summary>
    [Test]
    public void TheStableHashIsFnv1a() => Assert.That(StableHash.Of("foobar"), Is.EqualTo(0xbf9cf968));
}
