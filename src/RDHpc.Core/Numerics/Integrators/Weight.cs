using System.Numerics;

namespace RDHpc.Numerics.Integrators;

/// <summary>factor·φ_order(scale·z), where φ₀ is the exponential.</summary>
internal readonly record struct PhiTerm(double Factor, int Order, double Scale);

/// <summary>
/// A function of z = hL: a sum of φ-functions, which can be taken of any operator, or one for numbers only.
/// </summary>
internal sealed class Weight
{
    private const int SeriesTerms = 18;

    private static readonly double[] InverseFactorials =
    [
        .. Enumerable.Range(0, SeriesTerms + 4).Select(k => 1 / MathNet.Numerics.SpecialFunctions.Factorial(k)),
    ];

    private readonly PhiTerm[] terms = [];
    private readonly Func<Complex, Complex>? rational;

    public Weight(Func<Complex, Complex> rational) => this.rational = rational;

    private Weight(IEnumerable<PhiTerm> terms) => this.terms = [.. terms];

    /// <summary>Empty for a rational function.</summary>
    public ReadOnlySpan<PhiTerm> Terms => terms;

    public static Weight operator +(Weight a, Weight b) => new([.. a.terms, .. b.terms]);

    public static Weight operator -(Weight a, Weight b) => a + -1 * b;

    public static Weight operator *(double factor, Weight a) =>
        new(a.terms.Select(term => term with { Factor = factor * term.Factor }));

    public static Weight Phi(int order, double scale = 1) => new([new PhiTerm(1, order, scale)]);

    /// <summary>
    /// φₙ(z) = Σ zᵏ/(k + n)!. Near 0 the recurrence φₙ₊₁ = (φₙ − 1/n!)/z cancels, so there the series is summed.
    /// </summary>
    public static Complex PhiOf(int n, Complex z)
    {
        bool near = n > 0 && z.Real * z.Real + z.Imaginary * z.Imaginary < 1;
        return z.Imaginary == 0
            ? PhiOf(n, z.Real, near, near ? 0 : Math.Exp(z.Real))
            : PhiOf(n, z, near, near ? 0 : Complex.Exp(z));
    }

    public Complex At(Complex z)
    {
        Complex sum = rational?.Invoke(z) ?? 0;
        foreach ((double factor, int order, double scale) in terms)
        {
            sum += factor * PhiOf(order, scale * z);
        }

        return sum;
    }

    private static T PhiOf<T>(int n, T z, bool near, T exponential)
        where T : INumberBase<T>
    {
        T value = near ? T.Zero : exponential;
        for (int k = SeriesTerms; near && k >= 0; k--)
        {
            value = value * z + T.CreateChecked(InverseFactorials[k + n]);
        }

        for (int k = 0; !near && k < n; k++)
        {
            value = (value - T.CreateChecked(InverseFactorials[k])) / z;
        }

        return value;
    }
}
