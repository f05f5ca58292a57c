using static RDHpc.Kernels.Sampling.SplitMix;

namespace RDHpc.Kernels.Sampling;

/// <summary>
/// Exact binomial numbers: by inversion for a small mean, and otherwise by the transformed rejection of Hörmann (1993).
/// It uses nothing but arithmetic, so that the CPU and the GPU run this one definition.
/// </summary>
internal static class Binomial
{
    /// <summary>Rejection is valid from here on.</summary>
    public const double LargestInvertedMean = 10;

    /// <summary>With tables inversion stays faster, and the first term is far from underflow.</summary>
    public const double LargestTabledMean = 400;

    /// <param name="bits">Random. Where one number is not enough, they seed SplitMix64.</param>
    public static double Draw(double n, double p, ulong bits, double largestInverted)
    {
        // Lanes past the end of a row may hold anything.
        double least = p > 0.5 ? 1 - p : p;
        double mean = n * least;
        double drawn = 0;
        if (mean > 0 & n >= 1 & n < 1e19)
        {
            drawn = mean < largestInverted ? Invert(n, least, Uniform(bits)) : Reject(n, least, bits);
        }

        return p > 0.5 ? n - drawn : drawn;
    }

    public static double Uniform(ulong bits) => ((long)(bits >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>(1 − p)ⁿ by squaring. While a power is near 1, it is its distance from 1 that is carried.</summary>
    public static double NoneProbability(double n, double p)
    {
        double power = 1 - p;
        double result = 1;
        for (long rest = (long)n; rest > 0; rest >>= 1)
        {
            result *= (rest & 1) == 1 ? power : 1;
            p *= 2 - p;
            power = p < 0.5 ? 1 - p : power * power;
        }

        return result;
    }

    /// <summary>P(k + 1) over P(k).</summary>
    public static double Ratio(double n, double odds, double k) => odds * (n - k) / (k + 1);

    /// <summary>
    /// The least k with P(0) + … + P(k) ≥ u. Rounding may leave the sum short of u; then it is the last that adds to
    /// it.
    /// </summary>
    private static double Invert(double n, double p, double u)
    {
        double term = NoneProbability(n, p);
        double sum = term;
        double odds = p / (1 - p);
        double k = 0;
        while (sum < u)
        {
            term *= Ratio(n, odds, k);
            if (sum + term == sum)
            {
                break;
            }

            sum += term;
            k++;
        }

        return k;
    }

    private static double Reject(double n, double p, ulong state)
    {
        double spread = Math.Sqrt(n * p * (1 - p));
        double b = 1.15 + 2.53 * spread;
        double a = -0.0873 + 0.0248 * b + 0.01 * p;
        while (true)
        {
            state += SplitMix.Increment;
            double u = Uniform(Mix(state)) - 0.5;
            state += SplitMix.Increment;
            double v = Uniform(Mix(state));
            double margin = 0.5 - Math.Abs(u);
            double k = Math.Floor((2 * a / margin + b) * u + n * p + 0.5);
            if (k >= 0 & k <= n)
            {
                if (margin >= 0.07 & v * b <= 0.92 * b - 4.2)
                {
                    return k;
                }

                if (LogOfRatio(v * (2.83 + 5.1 / b) * spread, a / (margin * margin) + b) <= LogRelativeToMode(n, p, k))
                {
                    return k;
                }
            }
        }
    }

    /// <summary>
    /// log(P(k)/P(mode)) by Stirling's series, grouped so that large terms multiply only small logarithms.
    /// </summary>
    private static double LogRelativeToMode(double n, double p, double k)
    {
        double mode = Math.Floor((n + 1) * p);
        return (mode + 0.5) * LogOfRatio(mode + 1, k + 1, mode - k)
            + (n - mode + 0.5) * LogOfRatio(n - mode + 1, n - k + 1, k - mode)
            + (k - mode) * LogOfRatio((n - k + 1) * p, (k + 1) * (1 - p))
            + (StirlingTail(mode) + StirlingTail(n - mode) - StirlingTail(k) - StirlingTail(n - k));
    }

    /// <summary>log k! − ((k + ½)·log(k + 1) − (k + 1) + log √2π).</summary>
    private static double StirlingTail(double k)
    {
        double x = k + 1;
        double steps = 0;
        for (; x < 12; x++)
        {
            steps += (x + 0.5) * LogOfRatio(x + 1, x) - 1;
        }

        double inverse = 1 / x;
        double square = inverse * inverse;
        return steps + inverse * (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680))));
    }

    private static double LogOfRatio(double above, double below) => LogOfRatio(above, below, above - below);

    /// <summary>2·atanh((a − b)/(a + b)), once powers of 2 have brought the ratio near 1.</summary>
    /// <param name="difference">Given apart, since it may be known where the two are too large to tell it.</param>
    private static double LogOfRatio(double above, double below, double difference)
    {
        double halvings = 0;
        for (; above > 1.5 * below; halvings++)
        {
            below *= 2;
        }

        for (; 1.5 * above < below; halvings--)
        {
            above *= 2;
        }

        double s = (halvings == 0 ? difference : above - below) / (above + below);
        double z = s * s;
        double z2 = z * z;
        double z4 = z2 * z2;
        double low = 1 + z * (1.0 / 3) + z2 * (1.0 / 5 + z * (1.0 / 7));
        double middle = 1.0 / 9 + z * (1.0 / 11) + z2 * (1.0 / 13 + z * (1.0 / 15));
        double high = 1.0 / 17 + z * (1.0 / 19) + z2 * (1.0 / 21);
        return halvings * 0.6931471805599453 + 2 * s * (low + z4 * (middle + z4 * high));
    }
}
