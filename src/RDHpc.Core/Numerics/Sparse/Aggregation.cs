namespace RDHpc.Numerics.Sparse;

/// <summary>
/// A coarser level by smoothed aggregation (Vaněk, Mandel and Brezina 1996). It does not depend on the split.
/// </summary>
/// <param name="Roots">For each coarse unknown, the fine one that it was grown from.</param>
internal sealed record Aggregation(
    int[] Roots,
    CsrMatrix Prolongation,
    CsrMatrix Restriction,
    CsrMatrix Stiffness,
    CsrMatrix Mass
)
{
    // Of a row's strongest coupling.
    private const double Strong = 0.25;

    // Multiplications for each entry of the fine matrix. Hubs and long-range edges would fill the coarse one.
    private const long Budget = 12;

    /// <summary>Null if nothing is coupled.</summary>
    public static Aggregation? Of(CsrMatrix stiffness, CsrMatrix mass, bool isSymmetric)
    {
        (int[] groups, List<int> roots) = Group(stiffness);
        var builder = new CsrMatrix.Builder(roots.Count);
        foreach (int group in groups)
        {
            if (group >= 0)
            {
                builder.Add(group, 1);
            }

            builder.EndRow();
        }

        CsrMatrix plain = builder.Build();
        return roots.Count == 0
            ? null
            : (isSymmetric ? With(Jacobi(stiffness).Times(plain)!, Budget * stiffness.Values.Length) : null)
                ?? With(plain, long.MaxValue);

        Aggregation? With(CsrMatrix prolongation, long mostWork)
        {
            CsrMatrix restriction = prolongation.Transposed();
            return
                stiffness.Times(prolongation, mostWork) is { } half
                && restriction.Times(half, mostWork) is { } coarse
                && (mostWork == long.MaxValue || coarse.Values.Length < stiffness.Values.Length)
                ? new([.. roots], prolongation, restriction, coarse, restriction.Times(mass.Times(prolongation)!)!)
                : null;
        }
    }

    /// <summary>I − (4/3)·D⁻¹S, where D holds the rows' magnitudes.</summary>
    private static CsrMatrix Jacobi(CsrMatrix matrix)
    {
        double[] sums =
        [
            .. Enumerable.Range(0, matrix.Rows).Select(row => matrix.Values[matrix.Row(row)].Sum(Math.Abs)),
        ];
        return matrix.Map(
            (row, column, value) => (row == column ? 1 : 0) - (value == 0 ? 0 : 4.0 / 3 * value / sums[row])
        );
    }

    /// <summary>
    /// A node whose strong neighbours are all free takes them. Each of the rest joins its strongest such group.
    /// </summary>
    private static (int[] Groups, List<int> Roots) Group(CsrMatrix matrix)
    {
        int[] groups = [.. Enumerable.Repeat(-1, matrix.Rows)];
        List<int> roots = [];
        List<int> strong = [];
        for (int row = 0; row < matrix.Rows; row++)
        {
            if (groups[row] < 0 && FindStrong(row) && strong.TrueForAll(place => groups[matrix.Columns[place]] < 0))
            {
                groups[row] = roots.Count;
                strong.ForEach(place => groups[matrix.Columns[place]] = roots.Count);
                roots.Add(row);
            }
        }

        int[] joined = [.. groups];
        for (int row = 0; row < matrix.Rows; row++)
        {
            if (groups[row] < 0 && FindStrong(row))
            {
                joined[row] = groups[
                    matrix.Columns[
                        strong.Where(place => groups[matrix.Columns[place]] >= 0).MinBy(place => matrix.Values[place])
                    ]
                ];
            }
        }

        return (joined, roots);

        bool FindStrong(int row)
        {
            double most = 0;
            strong.Clear();
            for (int pass = 0; pass < 2; pass++)
            {
                for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
                {
                    double pull = matrix.Columns[place] == row ? 0 : -matrix.Values[place];
                    most = Math.Max(most, pull);
                    if (pass == 1 && pull > Strong * most)
                    {
                        strong.Add(place);
                    }
                }
            }

            return strong.Count > 0;
        }
    }
}
