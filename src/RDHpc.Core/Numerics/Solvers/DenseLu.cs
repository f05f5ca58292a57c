using MathNet.Numerics.Providers.LinearAlgebra;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>The exact inverse of a small Jacobian that one rank holds whole.</summary>
internal sealed class DenseLu : IPreconditioner
{
    private readonly AssembledJacobian matrix;
    private readonly (LinearMap Multiply, Field Unit, Field Result)? probe;
    private readonly double[] factors;
    private readonly double[] vector;
    private readonly int[] pivots;

    public DenseLu(GridBlock block, Jacobian jacobian)
    {
        matrix = new AssembledJacobian(block, jacobian);
        factors = new double[matrix.Rows * matrix.Rows];
        vector = new double[matrix.Rows];
        pivots = new int[matrix.Rows];
        if (jacobian.IsNonlocal)
        {
            probe = (
                LinearMaps.Compile(block, jacobian.Product),
                block.Workspace.Allocate(jacobian.Size),
                block.Workspace.Allocate(jacobian.Size)
            );
        }
    }

    public void Update()
    {
        if (probe is not null)
        {
            MultiplyUnitVectors(probe.Value.Multiply, probe.Value.Unit, probe.Value.Result);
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
