namespace RDHpc.Expressions;

/// <summary>
/// Solves small linear systems whose entries are formulas. Zeros fold away, so a sparse system stays cheap.
/// </summary>
internal static class Elimination
{
    /// <summary>Gauss-Jordan elimination, without pivoting.</summary>
    /// <param name="rows">Each ends in its right side.</param>
    /// <param name="invert">Gives the inverse of a row's pivot.</param>
    public static Expr[] Solve(Expr[][] rows, Func<int, Expr, Expr> invert)
    {
        for (int pivot = 0; pivot < rows.Length; pivot++)
        {
            Expr inverse = invert(pivot, rows[pivot][pivot]);
            Expr[] scaled = [.. rows[pivot].Select(value => value * inverse)];
            rows = [.. rows.Select((row, i) => i == pivot ? scaled : Subtract(row, row[pivot], scaled))];
        }

        return [.. rows.Select(row => row[^1])];

        static Expr[] Subtract(Expr[] row, Expr factor, Expr[] other) => [.. row.Zip(other, (a, b) => a - factor * b)];
    }
}
