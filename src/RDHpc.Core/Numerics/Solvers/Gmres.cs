using System.Runtime.InteropServices;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Restarted GMRES (Saad and Schultz 1986), preconditioned on the right. Classical Gram-Schmidt takes one reduction for
/// all products of an iteration. Vectors are allocated when first needed.
/// </summary>
internal sealed class Gmres(VectorSpace vectors, LinearMap apply, LinearMap? precondition, int restart = Gmres.Restart)
    : KrylovSolver
{
    public const int Restart = 30;

    // A whole cycle that gains less than this will not get there.
    private const double Stagnation = 0.99;

    private readonly List<Field> basis = [];
    private readonly List<Field> directions = [];
    private readonly double[][] hessenberg = [.. Enumerable.Range(0, restart).Select(j => new double[j + 2])];
    private readonly double[] cosines = new double[restart];
    private readonly double[] sines = new double[restart];
    private readonly double[] rotatedRightSide = new double[restart + 1];
    private readonly double[] secondPass = new double[restart];
    private readonly double[] coefficients = new double[restart];

    public override string Name => "GMRES";

    private List<Field> Directions => precondition is null ? basis : directions;

    public override bool Solve(Field rightSide, Field solution, double tolerance)
    {
        double size = vectors.Norm(rightSide);
        vectors.Zero(solution);
        vectors.Scale(1 / size, rightSide, vectors.GetOrCreate(basis, 0));
        Iterations = 0;
        Residual = 1;
        while (true)
        {
            double before = Residual;
            rotatedRightSide[0] = Residual;
            int count = 0;
            while (count < restart && Residual > tolerance)
            {
                ArnoldiStep(count, tolerance);
                count++;
                Iterations++;
            }

            AddCombination(solution, count, size);
            bool hasProgressed = Residual < Stagnation * before;
            if (Residual <= tolerance || !hasProgressed || Iterations >= MostIterations)
            {
                return Residual <= tolerance;
            }

            apply(solution, basis[1]);
            vectors.Axpby(1 / size, rightSide, -1 / size, basis[1]);
            Residual = vectors.Norm(basis[1]);
            vectors.Scale(1 / Residual, basis[1], basis[0]);
        }
    }

    /// <summary>One step of Arnoldi's process, with the Givens rotation that keeps its matrix triangular.</summary>
    private void ArnoldiStep(int j, double tolerance)
    {
        double[] column = hessenberg[j];
        Field next = vectors.GetOrCreate(basis, j + 1);
        precondition?.Invoke(basis[j], vectors.GetOrCreate(directions, j));
        apply(Directions[j], next);
        Orthogonalise(next, column.AsSpan(0, j + 1));

        // A long basis loses its orthogonality without a second pass.
        if (restart > Restart)
        {
            Orthogonalise(next, secondPass.AsSpan(0, j + 1));
            HostRows.Axpy(1, secondPass.AsSpan(0, j + 1), column.AsSpan(0, j + 1));
        }

        double length = vectors.Norm(next);
        for (int i = 0; i < j; i++)
        {
            double rotated = cosines[i] * column[i] + sines[i] * column[i + 1];
            column[i + 1] = cosines[i] * column[i + 1] - sines[i] * column[i];
            column[i] = rotated;
        }

        double diagonal = double.Hypot(column[j], length);
        cosines[j] = column[j] / diagonal;
        sines[j] = length / diagonal;
        column[j] = diagonal;
        rotatedRightSide[j + 1] = -sines[j] * rotatedRightSide[j];
        rotatedRightSide[j] *= cosines[j];
        Residual = Math.Abs(rotatedRightSide[j + 1]);
        if (Residual > tolerance)
        {
            vectors.Scale(1 / length, next, next);
        }
    }

    private void Orthogonalise(Field vector, Span<double> products)
    {
        Span<Field> known = CollectionsMarshal.AsSpan(basis);
        vectors.MultiDot(vector, known, products);
        Span<double> negated = coefficients.AsSpan(0, products.Length);
        HostRows.Scale(products, -1, negated);
        vectors.MultiAxpy(negated, known, vector);
    }

    private void AddCombination(Field solution, int count, double size)
    {
        for (int j = count - 1; j >= 0; j--)
        {
            double weight = rotatedRightSide[j] / hessenberg[j][j];
            for (int i = 0; i < j; i++)
            {
                rotatedRightSide[i] -= weight * hessenberg[j][i];
            }

            coefficients[j] = weight * size;
        }

        vectors.MultiAxpy(coefficients.AsSpan(0, count), CollectionsMarshal.AsSpan(Directions), solution);
    }
}
