using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Restarted GMRES (Saad and Schultz 1986), preconditioned on the right. Classical Gram-Schmidt takes one reduction for
/// all products of an iteration. Vectors are allocated when first needed.
/// </summary>
internal sealed class Gmres(Vectors vectors, LinearMap apply, LinearMap precondition) : Krylov
{
    public const int Restart = 30;

    // A whole cycle that gains less than this will not get there.
    private const double Stagnation = 0.99;

    private readonly List<Field> basis = [],
        directions = [];
    private readonly double[][] columns = [.. Enumerable.Range(0, Restart).Select(j => new double[j + 2])];
    private readonly double[] cosines = new double[Restart],
        sines = new double[Restart],
        reduced = new double[Restart + 1];

    public override string Name => "GMRES";

    public override bool Solve(Field rightSide, Field solution, double tolerance)
    {
        double size = vectors.Norm(rightSide);
        vectors.Clear(solution);
        vectors.Blend(At(basis, 0), 0, 1 / size, rightSide);
        (Iterations, Residual) = (0, 1);
        while (true)
        {
            double before = reduced[0] = Residual;
            int count = 0;
            for (; count < Restart && Residual > tolerance; count++, Iterations++)
            {
                Extend(count, tolerance);
            }

            AddCombination(solution, count, size);
            if (Residual <= tolerance || !(Residual < Stagnation * before) || Iterations >= MostIterations)
            {
                return Residual <= tolerance;
            }

            apply(solution, basis[1]);
            vectors.Blend(basis[1], -1 / size, 1 / size, rightSide);
            Residual = vectors.Norm(basis[1]);
            vectors.Blend(basis[0], 0, 1 / Residual, basis[1]);
        }
    }

    /// <summary>One step of Arnoldi's process, with the Givens rotation that keeps its matrix triangular.</summary>
    private void Extend(int j, double tolerance)
    {
        (double[] column, Field next) = (columns[j], At(basis, j + 1));
        precondition(basis[j], At(directions, j));
        apply(directions[j], next);
        vectors.Project(next, basis, column.AsSpan(0, j + 1));
        for (int i = 0; i <= j; i++)
        {
            vectors.Blend(next, 1, -column[i], basis[i]);
        }

        double length = vectors.Norm(next);
        for (int i = 0; i < j; i++)
        {
            (column[i], column[i + 1]) = (
                cosines[i] * column[i] + sines[i] * column[i + 1],
                cosines[i] * column[i + 1] - sines[i] * column[i]
            );
        }

        double diagonal = double.Hypot(column[j], length);
        (cosines[j], sines[j], column[j]) = (column[j] / diagonal, length / diagonal, diagonal);
        (reduced[j], reduced[j + 1]) = (cosines[j] * reduced[j], -sines[j] * reduced[j]);
        Residual = Math.Abs(reduced[j + 1]);
        if (Residual > tolerance)
        {
            vectors.Blend(next, 0, 1 / length, next);
        }
    }

    private void AddCombination(Field solution, int count, double size)
    {
        for (int j = count - 1; j >= 0; j--)
        {
            double weight = reduced[j] / columns[j][j];
            for (int i = 0; i < j; i++)
            {
                reduced[i] -= weight * columns[j][i];
            }

            vectors.Blend(solution, 1, weight * size, directions[j]);
        }
    }

    private Field At(List<Field> list, int index)
    {
        if (index == list.Count)
        {
            list.Add(vectors.Create());
        }

        return list[index];
    }
}
