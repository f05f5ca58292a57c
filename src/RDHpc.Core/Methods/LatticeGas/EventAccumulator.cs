using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// The events of each rule since the last row, and what they are divided by to give macroscopic rates.
/// </summary>
internal sealed class EventAccumulator(IReadOnlyList<UpdateRule> rules)
{
    private const int Sums = 6;

    // Each sum for all rules in turn.
    private readonly double[] sums = new double[Sums * rules.Count];

    private enum Sum
    {
        Events,
        Steps,
        Actors,
        ActorTime,
        Encounters,
        EncounterTime,
    }

    public Span<double> Events => sums.AsSpan(0, rules.Count);

    public static IEnumerable<Column> Columns(IReadOnlyList<UpdateRule> rules) =>
        [
            .. rules.Select(rule => new Column(GasColumns.Events(rule.Name))),
            .. rules.SelectMany(rule =>
                new[]
                {
                    GasColumns.Actors(rule.Name),
                    GasColumns.Rate(rule.Name, raw: true),
                    GasColumns.Rate(rule.Name, raw: false),
                    GasColumns.Constant(rule.Name, rule.Order, raw: true),
                    GasColumns.Constant(rule.Name, rule.Order, raw: false),
                }
                    .Distinct()
                    .Select(name => new Column(name, IsRatio: true))
            ),
        ];

    public void Clear() => Array.Clear(sums);

    /// <summary>
    /// Adds the exposure of some steps, from the counts at their start: what their events are divided by.
    /// </summary>
    /// <param name="duration">That of a step, in propensity time.</param>
    /// <param name="size">The particles that the whole lattice holds at unit concentration.</param>
    public void AddExposure(int[] counts, long steps, double duration, double size)
    {
        foreach ((int number, UpdateRule rule) in rules.Index())
        {
            double actors = 0;
            double encounters = size;
            foreach (LatticeMove move in rule.Moves)
            {
                actors += counts[move.Actor.Species];
            }

            // n(n − 1)…/size^(order − 1), as in the law of mass action.
            foreach ((var species, int needed) in rule.Stoichiometry.Reactants)
            {
                for (int used = 0; used < needed; used++)
                {
                    encounters *= Math.Max(counts[species.Species] - used, 0) / size;
                }
            }

            At(Sum.Steps, number) += steps;
            At(Sum.Actors, number) += steps * actors;
            At(Sum.ActorTime, number) += steps * duration * actors;
            At(Sum.Encounters, number) += steps * encounters;
            At(Sum.EncounterTime, number) += steps * duration * encounters;
        }
    }

    /// <summary>In the order of <see cref="Columns"/>.</summary>
    public IEnumerable<Ratio> Ratios(double size) =>
        rules.SelectMany(
            (rule, number) =>
                new[] { Sum.Actors, Sum.ActorTime, Sum.Encounters, Sum.EncounterTime }
                    .Take(rule.Order == 1 ? 2 : 4)
                    .Select(weight => new Ratio(At(Sum.Events, number), At(weight, number)))
                    .Prepend(new Ratio(At(Sum.Actors, number) / size, At(Sum.Steps, number)))
        );

    public void Save(IDictionary<string, object> memory)
    {
        foreach ((int place, double sum) in sums.Index())
        {
            memory[Key(place)] = sum;
        }
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        for (int place = 0; place < sums.Length; place++)
        {
            sums[place] = (double)memory[Key(place)];
        }
    }

    private ref double At(Sum sum, int rule) => ref sums[(int)sum * rules.Count + rule];

    private string Key(int place) => $"rule{place % rules.Count}_sum{place / rules.Count}";
}
