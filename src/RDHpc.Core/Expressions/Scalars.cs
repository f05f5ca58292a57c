namespace RDHpc.Expressions;

/// <summary>The current value of a symbol. Holders keep it, so that setting it costs no look-up.</summary>
internal sealed class Scalar(int lanes)
{
    private readonly double[] values = [.. Enumerable.Repeat(double.NaN, lanes)];
    private bool lanesDiffer;

    /// <summary>Changes whenever the value does.</summary>
    public long Version { get; private set; }

    public ReadOnlySpan<double> Lanes => values;

    /// <summary>The value that all lanes share.</summary>
    public double Value
    {
        get => values[0];
        set
        {
            if (values[0] != value || lanesDiffer)
            {
                values.AsSpan().Fill(value);
                lanesDiffer = false;
                Version++;
            }
        }
    }

    public void SetLane(int lane, double value)
    {
        values[lane] = value;
        lanesDiffer = true;
        Version++;
    }
}

/// <summary>The values of symbols that are single numbers: parameters, the time, reductions.</summary>
/// <param name="lanes">The number of runs that are carried side by side.</param>
internal sealed class Scalars(int lanes = 1)
{
    private readonly Dictionary<Symbol, Scalar> values = [];

    public int Lanes => lanes;

    public Scalar this[Symbol symbol]
    {
        get
        {
            if (!values.TryGetValue(symbol, out Scalar? scalar))
            {
                scalar = new Scalar(lanes);
                values.Add(symbol, scalar);
            }

            return scalar;
        }
    }

    /// <summary>Evaluates once. For repeated use, keep an <see cref="Evaluator"/>.</summary>
    public double Evaluate(Expr expression) => new Evaluator([expression], this).Evaluate()[0];

    /// <summary>Takes all that is fixed for one run into a lane.</summary>
    public void LoadLane(int lane, Scalars run)
    {
        foreach ((Symbol symbol, Scalar scalar) in run.values)
        {
            if (symbol.Dependence == Dependence.Parameters)
            {
                this[symbol].SetLane(lane, scalar.Value);
            }
        }
    }
}
