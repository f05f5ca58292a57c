using MathNet.Numerics.LinearAlgebra;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Tests.Support;

/// <summary>Converts between CSR matrices and those of MathNet, which serve as the reference.</summary>
internal static class SparseMatrices
{
    /// <summary>The entries that are not 0. They are given to the builder in falling order.</summary>
    public static CsrMatrix ToCsr(this Matrix<double> dense)
    {
        var builder = new CsrMatrix.Builder(dense.ColumnCount);
        for (int row = 0; row < dense.RowCount; row++)
        {
            for (int column = dense.ColumnCount - 1; column >= 0; column--)
            {
                if (dense[row, column] != 0)
                {
                    builder.Add(column, dense[row, column]);
                }
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    public static Matrix<double> ToDense(this CsrMatrix matrix) =>
        Matrix<double>.Build.Dense(matrix.Rows, matrix.Width, (row, column) =>
        {
            int place = matrix.Find(row, column);
            return place < 0 ? 0 : matrix.Values[place];
        });

    /// <summary>The identity, with the pattern of a matrix.</summary>
    public static CsrMatrix Identity(CsrMatrix pattern) => pattern.Map((row, column, _) => row == column ? 1 : 0);
}
