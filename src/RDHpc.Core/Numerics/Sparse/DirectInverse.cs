using CSparse;
using CSparse.Double.Factorization;
using CSparse.Factorization;

namespace RDHpc.Numerics.Sparse;

/// <summary>
/// Every rank gathers the right side, and solves with CSparse's factors. Those of recent shifts are kept.
/// </summary>
internal sealed class DirectInverse(IndexMap vector, CsrMatrix stiffness, CsrMatrix mass, bool isSymmetric)
    : IShiftedInverse
{
    private const long MostKeptEntries = 1 << 23;
    private const int MostKeptShifts = 300;
    private const double PivotTolerance = 0.01;

    private readonly GhostExchange gather = new(vector, [.. Enumerable.Range(0, stiffness.Rows)]);
    private readonly double[] whole = new double[stiffness.Rows];
    private readonly double[] result = new double[stiffness.Rows];
    private readonly Dictionary<double, ISparseFactorization<double>> kept = [];
    private ISparseFactorization<double>? factors;

    public bool IsExact => true;

    public void Shift(double shift)
    {
        if (kept.TryGetValue(shift, out factors))
        {
            return;
        }

        if (kept.Count > MostKeptShifts || kept.Values.Sum(one => (long)one.NonZerosCount) > MostKeptEntries)
        {
            kept.Clear();
        }

        // CSparse takes compressed columns, which are the compressed rows of the transpose.
        double[] values = [.. stiffness.Values.Zip(mass.Values, (s, m) => s + shift * m)];
        CsrMatrix sum = (stiffness with { Values = values }).Transposed();
        var columns = new CSparse.Double.SparseMatrix(sum.Rows, sum.Rows, sum.Values, sum.Columns, sum.Starts);
        factors = isSymmetric
            ? SparseLDL.Create(columns, ColumnOrdering.MinimumDegreeAtPlusA)
            : SparseLU.Create(columns, ColumnOrdering.MinimumDegreeAtPlusA, PivotTolerance);
        kept[shift] = factors;
    }

    public void Apply(ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        gather.Fetch(rightSide, whole);
        factors!.Solve(whole, result);
        for (int place = 0; place < solution.Length; place++)
        {
            solution[place] = result[vector.Own[place]];
        }
    }
}
