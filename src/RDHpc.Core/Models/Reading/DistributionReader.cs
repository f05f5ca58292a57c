using MathNet.Numerics.Distributions;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads a parameter that is drawn anew for each run.</summary>
internal static class DistributionReader
{
    // Near 1, probabilities lie 1e-16 apart, so a range of less mass than this could be hit at a few points only.
    private const double LeastMass = 1e-9;

    public static Distribution Read(ModelScope scope, Setting table)
    {
        string kind = table
            .Require("distribution", "distribution = \"normal\"")
            .Choice("normal", "lognormal", "uniform", "beta", "gamma");
        Distribution law = kind switch
        {
            "normal" => ReadNormal(),
            "lognormal" => ReadLognormal(),
            "beta" => ReadBeta(),
            "gamma" => ReadGamma(),
            _ => ReadUniform(),
        };
        if (
            law.Low < law.High
            && law.Mass > LeastMass * Math.Max(law.Cdf(law.Low), law.Cdf(law.High))
            && law.Mass > 1e-300
        )
        {
            return law;
        }

        throw table["range"]!.Error($"{table.Path}.range holds next to none of this {kind} law. Widen or move it.");

        Distribution ReadUniform()
        {
            (double low, double high) = DomainReader.Interval(scope, Keys().Require("range", "range = [0, 1]"));
            return new("uniform", low, high, x => (x - low) / (high - low), p => low + p * (high - low));
        }

        Distribution ReadNormal()
        {
            double mean = scope.Number(Keys("mean", "sd").Require("mean", "mean = 0"));
            double sd = Positive("sd");
            (double low, double high) = Range(double.NegativeInfinity, double.PositiveInfinity);

            // Far out, only the lower tail's probabilities are held accurately, so the upper one is mirrored.
            double scale = low > mean ? -sd : sd;
            return new(
                Name(),
                low,
                high,
                x => Normal.CDF(0, 1, (x - mean) / scale),
                p => mean + scale * Normal.InvCDF(0, 1, p)
            );
        }

        Distribution ReadLognormal()
        {
            Keys("median", "log_sd");
            double median = Positive("median");
            double sd = Positive("log_sd");
            (double low, double high) = Range(0, double.PositiveInfinity);
            double scale = low > median ? -sd : sd;
            return new(
                Name(),
                low,
                high,
                x => Normal.CDF(0, 1, Math.Log(x / median) / scale),
                p => median * Math.Exp(scale * Normal.InvCDF(0, 1, p))
            );
        }

        Distribution ReadBeta()
        {
            Keys("alpha", "beta");
            double alpha = Positive("alpha");
            double beta = Positive("beta");
            (double low, double high) = Range(0, 1);
            return new(Name(), low, high, Cdf, p => Invert(Cdf, p, 1));

            double Cdf(double x) => Beta.CDF(alpha, beta, x);
        }

        Distribution ReadGamma()
        {
            if (Keys("shape", "scale", "rate")["scale"] is not null && table["rate"] is { } both)
            {
                throw both.Error("rate is 1/scale. Give one of them.");
            }

            double shape = Positive("shape");
            double rate = table["rate"] is null ? 1 / Positive("scale") : Positive("rate");
            (double low, double high) = Range(0, double.PositiveInfinity);
            return new(Name(), low, high, Cdf, p => Invert(Cdf, p, (2 * shape + 100) / rate));

            double Cdf(double x) => double.IsFinite(x) ? Gamma.CDF(shape, rate, x) : 1;
        }

        Setting Keys(params string[] own) => table.Only(["distribution", "range", .. own]);

        double Positive(string key) => scope.Positive(table.Require(key, $"{key} = 1"));

        string Name() =>
            $"{kind}({string.Join(", ", table.Entries.Where(entry => !entry.Is("range") && !entry.Is("distribution"))
            .Select(entry => $"{entry.Key} = {Wording.Number(scope.Number(entry))}"))})";

        (double, double) Range(double least, double most) =>
            table["range"] switch
            {
                null => (least, most),
                { Value: Sequence { Items: [var low, var high] } } => (
                    Math.Max(least, Bound(low)),
                    Math.Min(most, Bound(high))
                ),
                var other => throw other.WrongKind("two numbers, as in [0, 1] or [0, inf]"),
            };

        double Bound(Setting bound) =>
            bound.Value is double value && double.IsInfinity(value) ? value : scope.Number(bound);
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
            (below, above) =
                cdf(BitConverter.Int64BitsToDouble(middle)) < probability ? (middle, above) : (below, middle);
        }

        return BitConverter.Int64BitsToDouble(above);
    }
}
