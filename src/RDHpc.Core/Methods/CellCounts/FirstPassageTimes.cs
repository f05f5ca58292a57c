using RDHpc.Models;
using RDHpc.Solving;

namespace RDHpc.Methods.CellCounts;

/// <summary>The times at which the particles of one species were lost to walls.</summary>
internal sealed class FirstPassageTimes(Species species)
{
    private static readonly string[] Quantities =
    [
        "survival",
        "passage_rate",
        "passage_time",
        "passage_time2",
        "passage_time3",
    ];

    // Σ lost·tᵏ, from k = 0.
    private readonly double[] sums = new double[4];

    public Species Species => species;

    public static IEnumerable<Column> Columns(Species species) =>
        Quantities.Select(name => new Column($"{species.Name}_{name}", IsRatio: true));

    public void Clear() => Array.Clear(sums);

    public void Add(double lost, double time)
    {
        double term = lost;
        for (int power = 0; power < sums.Length; power++)
        {
            sums[power] += term;
            term *= time;
        }
    }

    /// <param name="left">The number that are still in the domain.</param>
    /// <param name="lossRate">The number lost per time.</param>
    public IEnumerable<Ratio> Observe(double left, double lossRate) =>
        [new(left, left + sums[0]), new(lossRate, left + sums[0]), .. sums[1..].Select(sum => new Ratio(sum, sums[0]))];

    public void Save(IDictionary<string, object> memory)
    {
        foreach ((int power, double sum) in sums.Index())
        {
            memory[Key(power)] = sum;
        }
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        for (int power = 0; power < sums.Length; power++)
        {
            sums[power] = (double)memory[Key(power)];
        }
    }

    private string Key(int power) => $"passage{species.Index}_{power}";
}
