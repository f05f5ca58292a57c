namespace RDHpc.Methods.CellCounts;

/// <summary>
/// The steps of one operator of a splitting. They end at anchor + count·length, so that rounding does not pile up.
/// </summary>
/// <param name="apply">Takes the start and the length of the step that has passed, and gives the next length.</param>
internal sealed class OperatorClock(string name, Func<double, double, double> apply)
{
    /// <summary>The step of an operator that is applied only before an output.</summary>
    public const double Never = 1e100;

    private double anchor;
    private long count;

    public double Length { get; private set; }

    public bool WasShortened { get; private set; }

    public double Next => anchor + (count + 1) * Length;

    private double Last => anchor + count * Length;

    public void Start(double length)
    {
        anchor = 0;
        count = 0;
        Length = length;
    }

    /// <summary>True if its step ends at that time, but for rounding.</summary>
    public bool IsDueAt(double time) => Math.Abs(Next - time) <= Math.Min(1e-9 * (count + 1), 1e-3) * Length;

    /// <summary>Applies the operator up to a time, which shortens its step if that is not due.</summary>
    public void Apply(double time)
    {
        bool isDue = IsDueAt(time);
        WasShortened |= !isDue;
        double next = apply(Last, isDue ? Length : time - Last);
        if (isDue)
        {
            count++;
        }
        else
        {
            anchor = time;
            count = 0;
        }

        if (next != Length)
        {
            anchor = Last;
            count = 0;
            Length = next;
        }
    }

    public void Save(IDictionary<string, object> memory)
    {
        memory[$"{name}_anchor"] = anchor;
        memory[$"{name}_count"] = count;
        memory[$"{name}_length"] = Length;
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        anchor = (double)memory[$"{name}_anchor"];
        count = (long)memory[$"{name}_count"];
        Length = (double)memory[$"{name}_length"];
    }
}
