namespace RDHpc.Numerics.Sparse;

/// <summary>
/// A coarser level by smoothed aggregation (Vaněk, Mandel and Brezina 1996). It does not depend on the split.
/// </summary>
/// <param name="Roots">For each coarse unknown, the fine one that it was grown from.</param>
internal sealed record SmoothedAggregation(
    int[] Roots,
    CsrMatrix Prolongation,
    CsrMatrix Restriction,
    CsrMatrix Stiffness,
    CsrMatrix Mass
)
{
    // Of a row's strongest coupling.
    private const double StrengthThreshold = 0.25;

    // Multiplications for each entry of the fine matrix. Hubs and long-range edges would fill the coarse one.
    private const long Budget = 12;

    /// <summary>Null if nothing is coupled.</summary>
    public static SmoothedAggregation? Of(CsrMatrix stiffness, CsrMatrix mass, bool isSymmetric)
    {
        (int[] aggregates, List<int> roots) = FormAggregates(stiffness);
        if (roots.Count == 0)
        {
            return null;
        }

        var builder = new CsrMatrix.Builder(roots.Count);
        foreach (int group in aggregates)
        {
            if (group >= 0)
            {
                builder.Add(group, 1);
            }

            builder.EndRow();
        }

        CsrMatrix tentative = builder.Build();
        if (isSymmetric)
        {
            CsrMatrix smoothed = JacobiSmoother(stiffness).Times(tentative)!;
            SmoothedAggregation? level = Galerkin(smoothed, Budget * stiffness.Values.Length);
            if (level is not null)
            {
                return level;
            }
        }

        return Galerkin(tentative, long.MaxValue);

        // The coarse matrices PᵀSP and PᵀMP, or null if they cost too much or are no sparser.
        SmoothedAggregation? Galerkin(CsrMatrix prolongation, long mostWork)
        {
            CsrMatrix restriction = prolongation.Transposed();
            CsrMatrix? half = stiffness.Times(prolongation, mostWork);
            CsrMatrix? coarse = half is null ? null : restriction.Times(half, mostWork);
            if (coarse is null)
            {
                return null;
            }

            if (mostWork != long.MaxValue && coarse.Values.Length >= stiffness.Values.Length)
            {
                return null;
            }

            CsrMatrix coarseMass = restriction.Times(mass.Times(prolongation)!)!;
            return new SmoothedAggregation([.. roots], prolongation, restriction, coarse, coarseMass);
        }
    }

    /// <summary>I − (4/3)·D⁻¹S, where D holds the rows' magnitudes.</summary>
    private static CsrMatrix JacobiSmoother(CsrMatrix matrix)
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
    private static (int[] Groups, List<int> Roots) FormAggregates(CsrMatrix matrix)
    {
        int[] aggregates = [.. Enumerable.Repeat(-1, matrix.Rows)];
        List<int> roots = [];
        List<int> strong = [];
        for (int row = 0; row < matrix.Rows; row++)
        {
            if (
                aggregates[row] < 0
                && FindStrong(row)
                && strong.TrueForAll(place => aggregates[matrix.Columns[place]] < 0)
            )
            {
                aggregates[row] = roots.Count;
                foreach (int place in strong)
                {
                    aggregates[matrix.Columns[place]] = roots.Count;
                }

                roots.Add(row);
            }
        }

        int[] joined = [.. aggregates];
        for (int row = 0; row < matrix.Rows; row++)
        {
            if (aggregates[row] < 0 && FindStrong(row))
            {
                int strongest = strong
                    .Where(place => aggregates[matrix.Columns[place]] >= 0)
                    .MinBy(place => matrix.Values[place]);
                joined[row] = aggregates[matrix.Columns[strongest]];
            }
        }

        return (joined, roots);

        bool FindStrong(int row)
        {
            double most = 0;
            strong.Clear();
            for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
            {
                most = Math.Max(most, Coupling(row, place));
            }

            for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
            {
                if (Coupling(row, place) > StrengthThreshold * most)
                {
                    strong.Add(place);
                }
            }

            return strong.Count > 0;
        }

        double Coupling(int row, int place) => matrix.Columns[place] == row ? 0 : -matrix.Values[place];
    }
}
