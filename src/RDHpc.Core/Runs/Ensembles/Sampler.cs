using System.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;

namespace RDHpc.Runs.Ensembles;

/// <summary>Gives the random parameters of any run from its number alone, by inverting their distributions.</summary>
internal sealed class Sampler
{
    private const int MostCornerParameters = 6;
    private const int ShuffleRounds = 8;
    private const long MostSurveyedRuns = 1_000_000;

    private readonly Model model;
    private readonly Variable[] parameters;
    private readonly ulong designKey;

    public Sampler(Model model)
    {
        this.model = model;
        parameters =
        [
            .. model.RandomParameters.Select(p => new Variable(
                p.Symbol.Name,
                p.Distribution!,
                StableHash.Of($"parameters.{p.Symbol}")
            )),
        ];
        designKey = Philox.Key(model.Seed, run: -1);
        if (model.Ensemble.Sampling == Sampling.Sobol && parameters.Length > Sobol.Dimensions)
        {
            throw new InputException(
                model.LocationOf(EnsembleKeys.Sampling),
                $"sobol serves up to {Sobol.Dimensions} random parameters, not {parameters.Length}. Use latin-hypercube."
            );
        }
    }

    /// <summary>The ranges for which the step was checked, for the user.</summary>
    public IEnumerable<SummaryLine> Facts =>
        parameters.Length == 0 ? [] : [new("limits hold for", Wording.List(parameters.Select(DescribeRange)))];

    private long Runs => model.Ensemble.Runs ?? 1;

    public Realisation Draw(long run) => new(run, [.. parameters.Select((p, i) => p.Law.Quantile(Share(run, i)))]);

    /// <summary>
    /// The corners of the parameters' ranges. With many parameters: the two extreme corners, and those that differ
    /// from them in one.
    /// </summary>
    public IReadOnlyList<Realisation> Extremes()
    {
        double[][] bounds = [.. parameters.Select((_, i) => Bounds(i))];
        int count = bounds.Length;
        if (count <= MostCornerParameters)
        {
            return [.. Enumerable.Range(0, 1 << count).Select(bits => Corner(i => (bits >> i) & 1))];
        }

        return [.. Enumerable.Range(0, 2 * count + 2).Select(n => Corner(i => i == n / 2 ? 1 - n % 2 : n % 2))];

        Realisation Corner(Func<int, int> side) => new(0, [.. bounds.Select((pair, i) => pair[side(i)])]);
    }

    /// <summary>The run's place in one parameter's distribution, strictly between 0 and 1.</summary>
    public double Share(long run, int parameter)
    {
        uint purpose = parameters[parameter].Purpose;
        double uniform = Philox.Uniform(Philox.Key(model.Seed, run), 0, 0, purpose);
        return model.Ensemble.Sampling switch
        {
            Sampling.LatinHypercube => (Stratum(run, purpose) + uniform) / Runs,
            Sampling.Sobol => (Scramble(Sobol.Point((uint)run, parameter), purpose) + uniform) / (1L << 32),
            _ => uniform,
        };
    }

    private static bool IsBounded(Distribution law) => double.IsFinite(law.High - law.Low);

    private string DescribeRange(Variable parameter, int index)
    {
        string range = string.Join(", ", Bounds(index).Select(bound => Wording.Number(bound)));
        string caveat = IsBounded(parameter.Law) ? "" : " (as drawn: its law is unbounded)";
        return $"{parameter.Name} in [{range}]{caveat}";
    }

    private double[] Bounds(int parameter)
    {
        Distribution law = parameters[parameter].Law;
        if (IsBounded(law))
        {
            return [law.Low, law.High];
        }

        double least = 1;
        double most = 0;
        for (long run = 0; run < Math.Min(Runs, MostSurveyedRuns); run++)
        {
            double share = Share(run, parameter);
            least = Math.Min(least, share);
            most = Math.Max(most, share);
        }

        return [.. new[] { least, most }.Select(law.Quantile).Order()];
    }

    /// <summary>
    /// A random permutation of the runs that needs no table: a Feistel network, repeated until it lands in range.
    /// </summary>
    private long Stratum(long run, uint purpose)
    {
        int half = Math.Max(4, BitOperations.Log2((ulong)Runs) / 2 + 1);
        long mask = (1L << half) - 1;
        do
        {
            for (int round = 0; round < ShuffleRounds; round++)
            {
                run =
                    ((run & mask) << half)
                    | ((run >> half) ^ (Philox.Words(designKey, run & mask, round, purpose).A & mask));
            }
        } while (run >= Runs);
        return run;
    }

    /// <summary>Nested scrambling (Owen 1995): each digit is flipped at random, depending on those before it.</summary>
    private uint Scramble(uint point, uint purpose)
    {
        uint flips = 0;
        for (int digit = 0; digit < 32; digit++)
        {
            flips = (flips << 1) | (Philox.Words(designKey, (long)point >> (32 - digit), digit, purpose).A & 1);
        }

        return point ^ flips;
    }

    private sealed record Variable(string Name, Distribution Law, uint Purpose);
}
