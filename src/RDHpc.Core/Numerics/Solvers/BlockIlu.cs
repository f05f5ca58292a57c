using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// ILU(0) of each rank's own block (Meijerink and van der Vorst 1977). It weakens as the ranks grow in number.
/// </summary>
internal sealed class BlockIlu(AssembledJacobian matrix) : IPreconditioner
{
    private readonly int[] diagonals = [.. Enumerable.Range(0, matrix.Rows).Select(row => matrix.Find(row, row))];
    private readonly double[] vector = new double[matrix.Rows];

    public void Update()
    {
        matrix.Update();
        int[] starts = matrix.Starts;
        int[] columns = matrix.Columns;
        double[] values = matrix.Values;
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int left = starts[row]; left < diagonals[row]; left++)
            {
                int pivot = columns[left];
                values[left] /= values[diagonals[pivot]];
                double factor = values[left];
                for (int above = diagonals[pivot] + 1; above < starts[pivot + 1]; above++)
                {
                    // Fill-in outside the pattern is dropped.
                    int place = matrix.Find(row, columns[above]);
                    if (place >= 0)
                    {
                        values[place] -= factor * values[above];
                    }
                }
            }
        }
    }

    public void Apply(Field residual, Field correction)
    {
        matrix.Read(residual, vector);
        for (int row = 0; row < vector.Length; row++)
        {
            vector[row] -= Product(matrix.Starts[row], diagonals[row]);
        }

        for (int row = vector.Length - 1; row >= 0; row--)
        {
            vector[row] =
                (vector[row] - Product(diagonals[row] + 1, matrix.Starts[row + 1])) / matrix.Values[diagonals[row]];
        }

        matrix.Write(vector, correction);
    }

    private double Product(int from, int to)
    {
        double sum = 0;
        for (int place = from; place < to; place++)
        {
            sum += matrix.Values[place] * vector[matrix.Columns[place]];
        }

        return sum;
    }
}
