using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using RDHpc.Diagnostics;

namespace RDHpc.Runs.Studies;

/// <summary>A way to sum up a curve in a few numbers.</summary>
/// <param name="Apply">Gives one number for each of the results.</param>
internal sealed record CurveFit(FitKind Kind, string[] Results, Func<double[], double[], double[]> Apply)
{
    private const int LeastPoints = 2;
    private const int Padding = 8;

    public static CurveFit Of(FitKind kind) =>
        kind switch
        {
            FitKind.Line => new(kind, ["intercept", "intercept_se", "slope", "slope_se"], Line),
            FitKind.Power => new(kind, ["factor", "factor_se", "exponent", "exponent_se"], PowerLaw),
            FitKind.Exponential => new(kind, ["factor", "factor_se", "decay", "decay_se"], Decay),
            FitKind.Peak => new(kind, ["place", "height"], Peak),
            FitKind.Frequency => new(kind, ["frequency", "angular_frequency", "period", "resolution"], Frequency),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    /// <summary>A curve that allows no fit is an error, or a warning if it is one of several.</summary>
    public ResultTable Over(Curves table, string quantity, string against, Remarks remarks)
    {
        (string[] swept, Curve[] curves) = table.Of($"--{Wording.Kebab(Kind)}", quantity, against);
        var report = new ResultTable([.. swept, .. Results, "points"]) { Digits = 8 };
        foreach ((double[] point, double[] x, double[] y) in curves)
        {
            double[] results = [.. Results.Select(_ => double.NaN)];
            try
            {
                if (x.Distinct().Count() < LeastPoints)
                {
                    throw new InputException(
                        $"{against} has fewer than two values where {quantity} is defined. Widen the window, or set output.observe_every."
                    );
                }

                if (!x.Concat(y).All(double.IsFinite))
                {
                    throw new InputException(
                        $"{quantity} or {against} is infinite in some rows. Leave them out with --from or --to."
                    );
                }

                results = Apply(x, y);
            }
            catch (InputException error) when (curves.Length > 1)
            {
                string where = string.Join(
                    ", ",
                    swept.Zip(point, (name, value) => $"{name} = {Wording.Number(value)}")
                );
                remarks.Warn(where, $"At {where}: {error.Message}");
            }

            report.Add([.. point, .. results, x.Length]);
        }

        return report;
    }

    /// <summary>Unweighted least squares. The errors take the points to be independent.</summary>
    private static double[] Line(double[] x, double[] y)
    {
        (double intercept, double slope) = MathNet.Numerics.Fit.Line(x, y);
        double centre = x.Average();
        double spread = x.Sum(value => (value - centre) * (value - centre));
        double variance =
            x.Length == 2
                ? double.NaN
                : x.Zip(y, (a, b) => Math.Pow(b - intercept - slope * a, 2)).Sum() / (x.Length - 2);
        return
        [
            intercept,
            Math.Sqrt(variance * (1.0 / x.Length + centre * centre / spread)),
            slope,
            Math.Sqrt(variance / spread),
        ];
    }

    private static double[] PowerLaw(double[] x, double[] y) => Growth(Logarithms(x), y, sign: 1);

    private static double[] Decay(double[] x, double[] y) => Growth(x, y, sign: -1);

    private static double[] Growth(double[] x, double[] y, int sign)
    {
        double[] line = Line(x, Logarithms(y));
        return [Math.Exp(line[0]), Math.Exp(line[0]) * line[1], sign * line[2], line[3]];
    }

    private static double[] Logarithms(double[] values)
    {
        int wrong = values.Count(value => value <= 0);
        if (wrong > 0)
        {
            throw new InputException(
                $"This fit takes logarithms, but meets {Wording.Count(wrong, "value")} of 0 or less. Leave such rows out with --from or --to, or average more runs."
            );
        }

        return [.. values.Select(value => Math.Log(value))];
    }

    /// <summary>The top of the parabola through the highest point and its neighbours.</summary>
    private static double[] Peak(double[] x, double[] y)
    {
        x = [.. x];
        y = [.. y];
        Array.Sort(x, y);
        int top = Array.IndexOf(y, y.Max());
        if (top == 0 || top == y.Length - 1)
        {
            throw new InputException(
                $"The largest value is at an end of the curve, at {Wording.Number(x[top])}, so there is no peak. Move the window, or run for longer."
            );
        }

        double before = x[top] - x[top - 1];
        double after = x[top + 1] - x[top];
        double rise = (y[top] - y[top - 1]) / before;
        double fall = (y[top + 1] - y[top]) / after;
        double bend = (fall - rise) / (before + after);
        double slope = rise + bend * before;
        return before * after == 0
            ? [x[top], y[top]]
            : [x[top] - slope / (2 * bend), y[top] - slope * slope / (4 * bend)];
    }

    /// <summary>
    /// The peak of the Fourier spectrum about the mean. Padding lets it fall between the window's own modes.
    /// </summary>
    private static double[] Frequency(double[] x, double[] y)
    {
        double span = x[^1] - x[0];
        double step = span / (x.Length - 1);
        double mean = y.Average();
        if (step <= 0 || x.Index().Any(point => Math.Abs(point.Item - x[0] - point.Index * step) > 1e-6 * step))
        {
            throw new InputException(
                "A frequency needs evenly spaced rows. If the last one is closer, leave it out with --to."
            );
        }

        var modes = new Complex[BitOperations.RoundUpToPowerOf2((uint)(Padding * y.Length))];
        y.Select(value => new Complex(value - mean, 0)).ToArray().CopyTo(modes, 0);
        Fourier.Forward(modes);
        double[] strengths = [.. modes[..(modes.Length / 2 + 2)].Select(mode => mode.Magnitude)];
        int top = Array.IndexOf(strengths, strengths[..^1].Max());
        double perMode = 1 / (modes.Length * step);
        if (top * perMode * span < 1.5)
        {
            throw new InputException(
                "The slowest mode is the strongest, so no oscillation stands out. Leave out the start with --from, or run for longer."
            );
        }

        double frequency = perMode * Peak([top - 1, top, top + 1], strengths[(top - 1)..(top + 2)])[0];
        return [frequency, 2 * Math.PI * frequency, 1 / frequency, 1 / span];
    }
}
