using MathNet.Numerics;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Draws the step of an isolated pair in a plane, by inverse transform sampling of its Green's function. The quantiles
/// are tabulated against a normal deviate, in which they are close to linear.
/// </summary>
internal sealed class PairTable
{
    /// <summary>A pair that is farther than this many √(2DΔt) from contact steps as two singles.</summary>
    public const double Reach = 4;

    private const double Farthest = Reach + 7;
    private const double Tail = 5;
    private const int Starts = 129;
    private const int Ends = 801;
    private const int Quantiles = 201;
    private const int AngleStarts = 25;
    private const int AngleEnds = 49;
    private const int AngleQuantiles = 41;
    private const int Angles = 97;

    // Past this radius the disc is a straight wall, along which motion is free.
    private const double FlatRadius = 40;

    // At this reactivity the disc absorbs, as far as the inversion can tell.
    private const double Absorbing = 1e7;

    private readonly double radius;
    private readonly double spread;
    private readonly double[] binding;
    private readonly double[] dissociationDistances;
    private readonly double[][] distances;
    private readonly double[][]? angles;

    /// <param name="diffusion">That of both partners together.</param>
    /// <param name="bind">κa, which may be infinite.</param>
    /// <param name="unbind">κd.</param>
    public PairTable(double contact, double diffusion, double bind, double unbind, double step)
    {
        spread = Math.Sqrt(2 * diffusion * step);
        radius = contact / spread;
        double wanted = bind * spread / (2 * Math.PI * contact * diffusion);
        double reactivity = Math.Min(wanted, Absorbing);
        double release = unbind * step * (wanted > Absorbing ? Absorbing / wanted : 1);
        var green = new DiscGreensFunction(radius, reactivity, release, modes: 1);
        DiscGreensFunction.Distance[] starts = Grid(green, Starts, Reach);
        DiscGreensFunction.Distance[] ends = Grid(green, Ends, Farthest);
        double[] rs = [.. ends.Select(end => end.R)];
        double[] chances = Chances(Quantiles, z => SpecialFunctions.Erfc((Tail - 2 * z) / Math.Sqrt(2)) / 2);
        binding = [.. starts.Select(start => reactivity * green.Bound(start))];
        distances = [.. starts.Select(start => Invert(rs, Integrate(ends, end => Radial(start, end)), chances))];

        // Detailed balance: a bound pair ends free at r with the density 2πr·(κd/κa)·Q(r).
        double[] freed = Integrate(ends, end => release / radius * 2 * green.Bound(end));
        DissociationProbability = freed[^1];
        dissociationDistances = Invert(rs, freed, chances);
        angles =
            radius > FlatRadius
                ? null
                : TabulateAngles(
                    new DiscGreensFunction(radius, reactivity, release, Modes((radius + Reach) * (radius + Farthest)))
                );

        double Radial(DiscGreensFunction.Distance start, DiscGreensFunction.Distance end)
        {
            double density = 0;
            green.Density(start, end, new Span<double>(ref density));
            return density;
        }
    }

    /// <summary>The probability that a bound pair ends the step apart.</summary>
    public double DissociationProbability { get; }

    /// <summary>The probability of ending the step bound.</summary>
    public double BindingProbability(double distance) => Interpolate(binding, Abscissa(distance, Reach));

    /// <summary>The distance of a pair that has come apart.</summary>
    public double DissociationDistance(double normal) =>
        spread * Interpolate(dissociationDistances, 0.5 + normal / (2 * Tail));

    /// <summary>The new distance of a pair that stays apart, and the angle that it turns by.</summary>
    public (double Distance, double Angle) Step(double distance, (double Radial, double Angular) normals)
    {
        (int row, double share) = Split(Abscissa(distance, Reach), Starts);
        double quantile = 0.5 + normals.Radial / (2 * Tail);
        double end =
            spread
            * double.Lerp(Interpolate(distances[row], quantile), Interpolate(distances[row + 1], quantile), share);
        if (angles is null)
        {
            return (end, normals.Angular * spread / Math.Sqrt(Math.Max(distance, radius * spread) * end));
        }

        (row, share) = Split(Abscissa(distance, Reach), AngleStarts);
        (int column, double part) = Split(Abscissa(end, Farthest), AngleEnds);
        int first = row * AngleEnds + column;
        quantile = Math.Abs(normals.Angular) / Tail;
        double near = double.Lerp(Interpolate(angles[first], quantile), Interpolate(angles[first + 1], quantile), part);
        double far = double.Lerp(
            Interpolate(angles[first + AngleEnds], quantile),
            Interpolate(angles[first + AngleEnds + 1], quantile),
            part
        );
        return (end, Math.CopySign(double.Lerp(near, far, share), normals.Angular));
    }

    /// <summary>Free terms fall like exp(−m²/(2·r·r₀)).</summary>
    private static int Modes(double product) => 12 + (int)(6.5 * Math.Sqrt(product));

    private static double[] Chances(int count, Func<double, double> atNormal) =>
        [.. Generate.LinearSpaced(count, 0, Tail).Select(atNormal)];

    private static (int Index, double DiffusionShare) Split(double abscissa, int count)
    {
        double exact = Math.Clamp(abscissa, 0, 1) * (count - 1);
        int index = Math.Min((int)exact, count - 2);
        return (index, exact - index);
    }

    private static double Interpolate(double[] values, double abscissa)
    {
        (int index, double share) = Split(abscissa, values.Length);
        return double.Lerp(values[index], values[index + 1], share);
    }

    /// <summary>The running integral of r times a density. What is negative is noise of the inversion.</summary>
    private static double[] Integrate(
        DiscGreensFunction.Distance[] ends,
        Func<DiscGreensFunction.Distance, double> density
    )
    {
        double[] values = [.. ends.Select(end => end.R * Math.Max(density(end), 0))];
        double[] sums = new double[ends.Length];
        for (int i = 1; i < sums.Length; i++)
        {
            sums[i] = sums[i - 1] + (values[i] + values[i - 1]) / 2 * (ends[i].R - ends[i - 1].R);
        }

        return sums;
    }

    /// <summary>Where a running integral passes some rising shares of its end.</summary>
    private static double[] Invert(double[] abscissas, double[] sums, double[] shares)
    {
        double[] quantiles = new double[shares.Length];
        int i = 1;
        for (int k = 0; k < shares.Length; k++)
        {
            double level = shares[k] * sums[^1];
            while (i < sums.Length - 1 && sums[i] < level)
            {
                i++;
            }

            double part = (level - sums[i - 1]) / (sums[i] - sums[i - 1]);
            quantiles[k] = double.Lerp(abscissas[i - 1], abscissas[i], part is >= 0 and <= 1 ? part : 0);
        }

        return quantiles;
    }

    /// <summary>
    /// Grids are uniform in the square root of the distance from contact, near which all changes fastest.
    /// </summary>
    private DiscGreensFunction.Distance[] Grid(DiscGreensFunction green, int count, double length) =>
        [.. Generate.LinearSpaced(count, 0, 1).Select(abscissa => green.At(radius + length * abscissa * abscissa))];

    /// <summary>Partners that overlap, as a random start may leave them, count as touching.</summary>
    private double Abscissa(double distance, double length) =>
        Math.Sqrt(Math.Max(distance / spread - radius, 0) / length);

    private double[][] TabulateAngles(DiscGreensFunction green)
    {
        double[] chances = Chances(AngleQuantiles, z => SpecialFunctions.Erf(z / Math.Sqrt(2)));
        DiscGreensFunction.Distance[] ends = Grid(green, AngleEnds, Farthest);
        return [.. Grid(green, AngleStarts, Reach).SelectMany(_ => ends, Row)];

        double[] Row(DiscGreensFunction.Distance start, DiscGreensFunction.Distance end)
        {
            double[] terms = new double[Modes(start.R * end.R)];
            double[] turns = Generate.LinearSpaced(Angles, 0, Math.Min(Math.PI, 8 / Math.Sqrt(start.R * end.R)));
            green.Density(start, end, terms);
            return Invert(turns, [.. turns.Select(angle => UpTo(angle, terms))], chances);
        }

        // The integral of the density up to an angle, with sin mθ from Chebyshev's recurrence.
        static double UpTo(double angle, double[] terms)
        {
            double sum = angle * terms[0];
            double twice = 2 * Math.Cos(angle);
            double sine = Math.Sin(angle);
            double before = 0;
            for (int m = 1; m < terms.Length; m++)
            {
                sum += 2 * terms[m] * sine / m;
                double next = twice * sine - before;
                before = sine;
                sine = next;
            }

            return sum;
        }
    }
}
