using System.Numerics;

namespace RDHpc.Numerics.Solvers;

/// <summary>A complex band matrix that is solved with once, by Gaussian elimination with row exchanges.</summary>
/// <param name="reach">The number of diagonals on either side of the main one.</param>
internal sealed class BandedSystem(int size, int reach)
{
    // Exchanges widen the upper band by the lower.
    private readonly Complex[] entries = new Complex[size * (3 * reach + 1)];

    /// <summary>All are 0 at first, and again after each solve.</summary>
    public ref Complex this[int row, int column] => ref entries[row * 3 * reach + column + reach];

    /// <summary>Replaces the right side by the solution.</summary>
    public void Solve(Span<Complex> values)
    {
        for (int column = 0; column < size; column++)
        {
            int lastRow = Math.Min(column + reach, size - 1);
            int lastColumn = Math.Min(column + 2 * reach, size - 1);
            int pivotRow = column;
            for (int row = column + 1; row <= lastRow; row++)
            {
                if (Size(this[row, column]) > Size(this[pivotRow, column]))
                {
                    pivotRow = row;
                }
            }

            if (pivotRow != column)
            {
                (values[column], values[pivotRow]) = (values[pivotRow], values[column]);
                for (int j = column; j <= lastColumn; j++)
                {
                    (this[column, j], this[pivotRow, j]) = (this[pivotRow, j], this[column, j]);
                }
            }

            // The diagonal keeps the inverse of the pivot, for the back substitution.
            Complex inverse = 1 / this[column, column];
            this[column, column] = inverse;
            for (int row = column + 1; row <= lastRow; row++)
            {
                Complex factor = this[row, column] * inverse;
                values[row] -= factor * values[column];
                for (int j = column + 1; j <= lastColumn; j++)
                {
                    this[row, j] -= factor * this[column, j];
                }
            }
        }

        for (int row = size - 1; row >= 0; row--)
        {
            for (int j = Math.Min(row + 2 * reach, size - 1); j > row; j--)
            {
                values[row] -= this[row, j] * values[j];
            }

            values[row] *= this[row, row];
        }

        Array.Clear(entries);
    }

    private static double Size(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);
}
