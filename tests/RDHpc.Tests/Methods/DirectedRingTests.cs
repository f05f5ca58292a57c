namespace RDHpc.Tests.Methods;

public class DirectedRingTests : Sandbox
{
    private const string Model = """
        [species.u]
        diffusion = 1
        initial = "node == 0"
        [time]
        end = 2
        """;

    /// <summary>Until the wave comes round, a polynomial Krylov basis projects the matrix to a Jordan block.</summary>
    [Test]
    public void APointSourceSpreadsByPoissonsLaw()
    {
        const int nodes = 60;
        string path = Save(
            string.Concat(Enumerable.Range(0, nodes).Select(j => $"{j} {(j + 1) % nodes}\n")),
            "ring.txt"
        );
        IEnumerable<double> exact = Enumerable
            .Range(0, nodes)
            .Select(j => Math.Exp(-2) * Math.Pow(2, j) / MathNet.Numerics.SpecialFunctions.Factorial(j));

        Assert.That(Solve(Model, $"domain.graph='{path}'").Last("fields/u"), Is.EqualTo(exact).Within(1e-9));
    }
}
