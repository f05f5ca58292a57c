using MathNet.Numerics.Distributions;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads a parameter that is drawn anew for each run.</summary>
internal static class DistributionReader
{
    // Near 1, probabilities lie 1e-16 apart, so a range of less mass than this could be hit at a few points only.
    private const double LeastMass = 1e-9;

    public static Distribution Read(Section table)
    {
        string kind = table.Get(DistributionKeys.Distribution);
        Distribution law = kind switch
        {
            "normal" => ReadNormal(table),
            "lognormal" => ReadLognormal(table),
            "beta" => ReadBeta(table),
            "gamma" => ReadGamma(table),
            _ => ReadUniform(table),
        };
        bool hasMass =
            law.Low < law.High
            && law.Mass > LeastMass * Math.Max(law.Cdf(law.Low), law.Cdf(law.High))
            && law.Mass > 1e-300;
        if (!hasMass)
        {
            throw new InputException(
                table.LocationOf(DistributionKeys.Range),
                $"{table.Path}.range holds next to none of this {kind} law. Widen or move it."
            );
        }

        return law;
    }

    private static Distribution ReadUniform(Section table)
    {
        AllowOnly(table);
        table.Require(DistributionKeys.Range, "range = [0, 1]");
        (double low, double high) = table.Get(DistributionKeys.Range);
        return new("uniform", low, high, x => (x - low) / (high - low), p => low + p * (high - low));
    }

    private static Distribution ReadNormal(Section table)
    {
        AllowOnly(table, DistributionKeys.Mean, DistributionKeys.StandardDeviation);
        table.Require(DistributionKeys.Mean, "mean = 0");
        double mean = table.Get(DistributionKeys.Mean);
        double sd = table.Get(DistributionKeys.StandardDeviation);
        (double low, double high) = Range(table, double.NegativeInfinity, double.PositiveInfinity);

        // Far out, only the lower tail's probabilities are held accurately, so the upper one is mirrored.
        double scale = low > mean ? -sd : sd;
        return new(
            Name(table),
            low,
            high,
            x => Normal.CDF(0, 1, (x - mean) / scale),
            p => mean + scale * Normal.InvCDF(0, 1, p)
        );
    }

    private static Distribution ReadLognormal(Section table)
    {
        AllowOnly(table, DistributionKeys.Median, DistributionKeys.LogStandardDeviation);
        double median = table.Get(DistributionKeys.Median);
        double sd = table.Get(DistributionKeys.LogStandardDeviation);
        (double low, double high) = Range(table, 0, double.PositiveInfinity);
        double scale = low > median ? -sd : sd;
        return new(
            Name(table),
            low,
            high,
            x => Normal.CDF(0, 1, Math.Log(x / median) / scale),
            p => median * Math.Exp(scale * Normal.InvCDF(0, 1, p))
        );
    }

    private static Distribution ReadBeta(Section table)
    {
        AllowOnly(table, DistributionKeys.Alpha, DistributionKeys.Beta);
        double alpha = table.Get(DistributionKeys.Alpha);
        double beta = table.Get(DistributionKeys.Beta);
        (double low, double high) = Range(table, 0, 1);
        return new(Name(table), low, high, Cdf, p => Invert(Cdf, p, 1));

        double Cdf(double x) => Beta.CDF(alpha, beta, x);
    }

    private static Distribution ReadGamma(Section table)
    {
        AllowOnly(table, DistributionKeys.Shape, DistributionKeys.Scale, DistributionKeys.Rate);
        Given<double>? givenRate = table.Find(DistributionKeys.Rate);
        if (givenRate is not null && table.Has(DistributionKeys.Scale))
        {
            throw givenRate.Error("rate is 1/scale. Give one of them.");
        }

        double shape = table.Get(DistributionKeys.Shape);
        double rate = givenRate?.Value ?? 1 / table.Get(DistributionKeys.Scale);
        (double low, double high) = Range(table, 0, double.PositiveInfinity);
        return new(Name(table), low, high, Cdf, p => Invert(Cdf, p, (2 * shape + 100) / rate));

        double Cdf(double x) => double.IsFinite(x) ? Gamma.CDF(shape, rate, x) : 1;
    }

    private static void AllowOnly(Section table, params Key[] ofLaw) =>
        table.AllowOnly([DistributionKeys.Distribution, DistributionKeys.Range, .. ofLaw]);

    /// <summary>Such as "normal(mean = 0, sd = 1)".</summary>
    private static string Name(Section table)
    {
        IEnumerable<string> arguments = table
            .Setting.Entries.Where(entry =>
                !entry.Is(DistributionKeys.Range.Name) && !entry.Is(DistributionKeys.Distribution.Name)
            )
            .Select(entry => $"{entry.Key} = {Wording.Number(table.Scope.Number(entry))}");
        return $"{table.Get(DistributionKeys.Distribution)}({string.Join(", ", arguments)})";
    }

    /// <summary>The given range, cut down to the support of the law.</summary>
    private static (double Low, double High) Range(Section table, double least, double most)
    {
        if (table.SettingOf(DistributionKeys.Range) is not { } range)
        {
            return (least, most);
        }

        if (range.Value is not Sequence { Items: [var low, var high] })
        {
            throw range.WrongKind("two numbers, as in [0, 1] or [0, inf]");
        }

        return (Math.Max(least, Bound(low)), Math.Min(most, Bound(high)));

        double Bound(Setting bound) =>
            bound.Value is double value && double.IsInfinity(value) ? value : table.Scope.Number(bound);
    }

    /// <summary>
    /// Bisection over the bits of a positive double. Unlike the library's inverses, it keeps its relative accuracy
    /// where a small shape piles the law up near 0.
    /// </summary>
    private static double Invert(Func<double, double> cdf, double probability, double most)
    {
        long below = 0;
        long above = BitConverter.DoubleToInt64Bits(most);
        while (above - below > 1)
        {
            long middle = below + (above - below) / 2;
            if (cdf(BitConverter.Int64BitsToDouble(middle)) < probability)
            {
                below = middle;
            }
            else
            {
                above = middle;
            }
        }

        return BitConverter.Int64BitsToDouble(above);
    }
}
