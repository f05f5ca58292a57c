using CsCheck;
using RDHpc.Catalog;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Tests.Expressions;

public class LanguageTests
{
    private static IEnumerable<string> FunctionNames => Functions.ByName.Keys;

    internal static Expr Parse(string text) =>
        MethodCatalog
            .Read(new ModelFile("model.toml", Specimens.Heat, [$"definitions.e='{text}'"]))
            .Definitions[0]
            .Value;

    internal static double At(Expr expression, double x)
    {
        var scalars = new Scalars();
        scalars[new Coordinate(0)].Value = x;
        return scalars.Evaluate(expression);
    }

    /// <summary>A call with arguments that vary with x.</summary>
    internal static string Call(string name) =>
        $"{name}({string.Join(", ", new[] { "x", "0.7 - x/3", "x*x" }.Take(Functions.ByName[name].Arity))})";

    [TestCase("-x^2", -9)]
    [TestCase("2^x^2", 512)]
    [TestCase("2**-x", 0.125)]
    [TestCase("12/x/2", 2)]
    [TestCase("1 - x - 1", -3)]
    [TestCase("(x > 2) + (x <= 2) + (x == 3) + (x != 3)", 2)]
    [TestCase("x > 1 and x < 2 or not x < 3", 1)]
    [TestCase("if(x - 3, 5, 7)", 7)]
    [TestCase("gamma(x + 2) + min(x, 1) + max(x, 1)", 28)]
    [TestCase("mod(-x, 2) + round(2.5) + ceil(0.1)", 5)]
    [TestCase("1.e1 + .5", 10.5)]
    [TestCase("laplace(x^3)", 18)]
    public void AnExpressionMeansWhatItDoesOnPaper(string text, double atThree) =>
        Assert.That(At(Parse(text), 3), Is.EqualTo(atThree));

    [TestCaseSource(nameof(FunctionNames))]
    public void ADerivativeMatchesTheDifferenceQuotient(string name)
    {
        const double h = 1e-6;
        double x = name == "acosh" ? 1.37 : 0.37;
        Expr function = Parse(Call(name));

        Assert.That(
            At(function.Along(0), x),
            Is.EqualTo((At(function, x + h) - At(function, x - h)) / (2 * h)).Within(1e-7)
        );
    }

    [Test]
    public void APrintedExpressionReadsBackToTheSameValue()
    {
        Gen<string> text = Gen.Recursive<string>(
            (depth, inner) =>
                depth > 4
                    ? OneOf("x", "2", "0.5", "-3")
                    : Gen.Select(inner, OneOf("+", "-", "*", "/", "^", "<", " and ", " or ", "*-"), inner, (a, op, b) =>
                        $"({a}){op}({b})"
                    )
        );

        text.Select(Parse)
            .Where(expression =>
                double.IsFinite(At(expression, 1.5))
                && !$"{expression}".Contains("Infinity")
                && !$"{expression}".Contains("NaN")
            )
            .Sample(
                expression => At(Parse($"{expression}"), 1.5) == At(expression, 1.5),
                seed: "0000000000001",
                iter: 200,
                threads: 1
            );

        static Gen<string> OneOf(params string[] words) => Gen.Int[0, words.Length - 1].Select(i => words[i]);
    }
}
