using MathNet.Numerics.Providers.LinearAlgebra;
using RDHpc.Domains.Grids;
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
                double factor = values[left] /= values[diagonals[pivot]];
                for (int above = diagonals[pivot] + 1; above < starts[pivot + 1]; above++)
                {
                    if (matrix.Find(row, columns[above]) is >= 0 and var place)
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

/// <summary>The exact inverse of a small Jacobian that one rank holds whole.</summary>
internal sealed class DenseLu : IPreconditioner
{
    private readonly AssembledJacobian matrix;
    private readonly (LinearMap Multiply, Field Unit, Field Result)? probe;
    private readonly double[] factors;
    private readonly double[] vector;
    private readonly int[] pivots;

    public DenseLu(GridBlock block, Linearisation jacobian)
    {
        matrix = new AssembledJacobian(block, jacobian);
        factors = new double[matrix.Rows * matrix.Rows];
        vector = new double[matrix.Rows];
        pivots = new int[matrix.Rows];
        if (jacobian.IsNonlocal)
        {
            probe = (
                Linearisation.Map(block, jacobian.Product),
                block.Workspace.Allocate(jacobian.Size),
                block.Workspace.Allocate(jacobian.Size)
            );
        }
    }

    public void Update()
    {
        if (probe is var (multiply, unit, column))
        {
            MultiplyUnitVectors(multiply, unit, column);
        }
        else
        {
            CopyEntries();
        }

        ManagedLinearAlgebraProvider.Instance.LUFactor(factors, matrix.Rows, pivots);
    }

    public void Apply(Field residual, Field correction)
    {
        matrix.Read(residual, vector);
        ManagedLinearAlgebraProvider.Instance.LUSolveFactored(1, factors, matrix.Rows, pivots, vector);
        matrix.Write(vector, correction);
    }

    private void CopyEntries()
    {
        matrix.Update();
        Array.Clear(factors);
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
            {
                factors[matrix.Columns[place] * matrix.Rows + row] = matrix.Values[place];
            }
        }
    }

    private void MultiplyUnitVectors(LinearMap multiply, Field unit, Field column)
    {
        for (int j = 0; j < matrix.Rows; j++)
        {
            Array.Clear(vector);
            vector[j] = 1;
            matrix.Write(vector, unit);
            multiply(unit, column);
            matrix.Read(column, factors.AsSpan(j * matrix.Rows, matrix.Rows));
        }
    }
}
