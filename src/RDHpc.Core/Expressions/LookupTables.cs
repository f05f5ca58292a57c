namespace RDHpc.Expressions;

/// <summary>
/// The lists of numbers that formulas can index. Formulas are interned for good, so these are kept as long, and equal
/// ones only once.
/// </summary>
internal static class LookupTables
{
    private static readonly Lock Gate = new();
    private static volatile (double[] Values, double Least, double Most)[] tables = [];

    /// <summary>Gives the formula for the value at a whole index. Outside the list that is 0.</summary>
    public static Func<Expr, Expr> Of(double[] values)
    {
        lock (Gate)
        {
            int number = Array.FindIndex(tables, table =>
                table.Values == values || table.Values.AsSpan().SequenceEqual(values)
            );
            if (number < 0)
            {
                number = tables.Length;
                tables = [.. tables, (values, values.Min(), values.Max())];
            }

            return index => Expr.Apply(Op.Lookup, index, number);
        }
    }

    /// <summary>Kernels also compute lanes past their box, whose index may be anything.</summary>
    public static double At(double index, double table)
    {
        double[] values = tables[(int)table].Values;
        return index >= 0 && index < values.Length ? values[(int)index] : 0;
    }

    public static Interval Range(Expr table) => new(tables[(int)table.Value].Least, tables[(int)table.Value].Most);
}
