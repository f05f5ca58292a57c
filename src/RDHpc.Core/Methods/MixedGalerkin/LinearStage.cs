using MathNet.Numerics.Providers.LinearAlgebra;
using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>A matrix and its transpose, as formulas of <see cref="LinearMaps.Input"/>.</summary>
internal sealed record Matrix(Expr Product, Expr Transposed);

/// <summary>One linear system with a value per node, and the chosen way to solve it.</summary>
internal sealed class LinearStage
{
    private readonly GridBlock block;
    private readonly VectorSpace vectors;
    private readonly LinearMap multiply;
    private readonly ConjugateGradients? iteration;
    private readonly LinearMap? toNormal;
    private readonly Field work;

    /// <param name="inverse">A preconditioner, if there is one.</param>
    public LinearStage(GridBlock block, LinearSolver solver, Matrix matrix, Matrix? inverse)
    {
        this.block = block;
        vectors = new VectorSpace(block, 1);
        multiply = LinearMaps.Compile(block, [matrix.Product]);
        work = vectors.Create();
        Field between = vectors.Create();
        LinearMap copy = (from, to) => vectors.Copy(from, to);
        LinearMap precondition = inverse is null ? copy : LinearMaps.Compile(block, [inverse.Product]);
        LinearMap apply = multiply;
        if (solver == LinearSolver.Cgnr)
        {
            // (C⁻¹B)ᵀ(C⁻¹B)u = (C⁻¹B)ᵀC⁻¹V.
            LinearMap left = precondition;
            LinearMap transposed = LinearMaps.Compile(block, [matrix.Transposed]);
            LinearMap leftTransposed = inverse is null ? copy : LinearMaps.Compile(block, [inverse.Transposed]);
            toNormal = (from, to) =>
            {
                left(from, to);
                leftTransposed(to, between);
                transposed(between, to);
            };
            apply = (from, to) =>
            {
                multiply(from, between);
                toNormal(between, to);
            };
            precondition = copy;
        }

        if (solver != LinearSolver.Direct)
        {
            iteration = new(vectors, apply, precondition)
            {
                MostIterations = (int)Math.Clamp(20 * block.Grid.Cells, 3000, 100_000),
            };
        }
    }

    public int Iterations => iteration?.Iterations ?? 0;

    /// <summary>Of the system itself, over its right side.</summary>
    public double Residual { get; private set; }

    /// <summary>Collective.</summary>
    public void Solve(Field rightSide, Field solution, double tolerance, string what)
    {
        double size = vectors.Norm(rightSide);
        toNormal?.Invoke(rightSide, work);
        if (size == 0)
        {
            vectors.Zero(solution);
        }
        else if (iteration is null)
        {
            Eliminate(rightSide, solution);
        }
        else if (!iteration.Solve(toNormal is null ? rightSide : work, solution, tolerance))
        {
            throw new RunException(
                $"The solve for {what} did not converge: after {Wording.Count(Iterations, "iteration")} its relative residual was "
                    + $"{Wording.Number(iteration.Residual, 3)}. Use the circulant preconditioner, fewer cells or a larger solver.tolerance."
            );
        }

        multiply(solution, work);
        vectors.Axpy(-1, rightSide, work);
        Residual = size == 0 ? 0 : vectors.Norm(work) / size;
    }

    /// <summary>Every rank gathers the columns, and factorises them.</summary>
    private void Eliminate(Field rightSide, Field solution)
    {
        int size = (int)block.Grid.Whole.Count;
        Box own = block.Owned;
        double[] matrix = new double[size * size];
        double[] values = new double[size];
        for (int j = 0; j < size; j++)
        {
            solution.Write(0, own, [.. own.Points.Select(point => point.X == j ? 1.0 : 0)]);
            multiply(solution, work);
            Gather(work, matrix.AsSpan(j * size, size));

            // A node on a wall with no equation stays 0.
            if (matrix[j * size + j] == 0)
            {
                matrix[j * size + j] = 1;
            }
        }

        Gather(rightSide, values);
        ManagedLinearAlgebraProvider.Instance.LUSolve(1, matrix, size, values);
        solution.Write(0, own, values.AsSpan((int)own.Start.X, (int)own.Count));
    }

    private void Gather(Field field, Span<double> whole)
    {
        field.Read(0, block.Owned, whole.Slice((int)block.Owned.Start.X, (int)block.Owned.Count));
        for (int rank = 0; rank < block.Ranks.Size; rank++)
        {
            Box theirs = block.Partition.BlockOf(rank);
            block.Ranks.Broadcast(whole.Slice((int)theirs.Start.X, (int)theirs.Count), rank);
        }
    }
}
