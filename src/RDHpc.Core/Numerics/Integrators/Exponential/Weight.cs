using System.Numerics;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>factor·φ_order(scale·z), where φ₀ is the exponential.</summary>
internal sealed record PhiTerm(double Factor, int Order, double Scale);

/// <summary>(constant + slope·z)/(pole − z), which is −slope + residue·(1 − z/pole)⁻¹.</summary>
internal sealed record RationalTerm(double Constant, double Slope, double Pole)
{
    public double Residue => (Constant + Slope * Pole) / Pole;
}

/// <summary>
/// A coefficient of an exponential scheme. It is a function of z = hL: a sum of φ-functions, or a rational function
/// with one pole. Weights with the same terms are equal, so that tables of their values can be shared.
/// </summary>
internal sealed class Weight : IEquatable<Weight>
{
    private const int SeriesTerms = 18;

    private static readonly double[] InverseFactorials =
    [
        .. Enumerable.Range(0, SeriesTerms + 4).Select(k => 1 / MathNet.Numerics.SpecialFunctions.Factorial(k)),
    ];

    private readonly PhiTerm[] terms;

    private Weight(IEnumerable<PhiTerm> terms) => this.terms = [.. terms];

    /// <summary>Empty for a rational function.</summary>
    public ReadOnlySpan<PhiTerm> PhiTerms => terms;

    /// <summary>Null for a sum of φ-functions.</summary>
    public RationalTerm? RationalTerm { get; private init; }

    public static Weight operator +(Weight a, Weight b) => new([.. a.terms, .. b.terms]);

    public static Weight operator -(Weight a, Weight b) => a + -1 * b;

    public static Weight operator *(double factor, Weight a) =>
        new(a.terms.Select(term => term with { Factor = factor * term.Factor }));

    /// <summary>φ_order(scale·z). Sums and multiples can be made of these.</summary>
    public static Weight Phi(int order, double scale = 1) => new([new PhiTerm(1, order, scale)]);

    /// <summary>(constant + slope·z)/(pole − z)</summary>
    public static Weight Rational(double constant, double slope, double pole) =>
        new([]) { RationalTerm = new RationalTerm(constant, slope, pole) };

    /// <summary>
    /// φₙ(z) = Σ zᵏ/(k + n)!. Near 0 the recurrence φₙ₊₁ = (φₙ − 1/n!)/z cancels, so there the series is summed.
    /// </summary>
    public static Complex PhiOf(int n, Complex z)
    {
        bool isNearZero = n > 0 && z.Real * z.Real + z.Imaginary * z.Imaginary < 1;
        if (z.Imaginary == 0)
        {
            return isNearZero ? Series(n, z.Real) : Recurrence(n, z.Real, Math.Exp(z.Real));
        }

        return isNearZero ? Series(n, z) : Recurrence(n, z, Complex.Exp(z));
    }

    public Complex At(Complex z)
    {
        if (RationalTerm is { } rational)
        {
            return (rational.Constant + rational.Slope * z) / (rational.Pole - z);
        }

        Complex sum = 0;
        foreach ((double factor, int order, double scale) in terms)
        {
            sum += factor * PhiOf(order, scale * z);
        }

        return sum;
    }

    public bool Equals(Weight? other) =>
        other is not null && RationalTerm == other.RationalTerm && terms.AsSpan().SequenceEqual(other.terms);

    public override bool Equals(object? obj) => Equals(obj as Weight);

    public override int GetHashCode() => terms.Aggregate(RationalTerm?.GetHashCode() ?? 0, HashCode.Combine);

    private static T Series<T>(int n, T z)
        where T : INumberBase<T>
    {
        T value = T.Zero;
        for (int k = SeriesTerms; k >= 0; k--)
        {
            value = value * z + T.CreateChecked(InverseFactorials[k + n]);
        }

        return value;
    }

    private static T Recurrence<T>(int n, T z, T exponential)
        where T : INumberBase<T>
    {
        T value = exponential;
        for (int k = 0; k < n; k++)
        {
            value = (value - T.CreateChecked(InverseFactorials[k])) / z;
        }

        return value;
    }
}
