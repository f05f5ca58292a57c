using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>A linear map between two different fields. Collective.</summary>
internal delegate void LinearMap(Field input, Field output);

/// <summary>An iterative solver of A x = b, with A given as a map.</summary>
internal abstract class Krylov
{
    public int MostIterations { get; init; } = 3000;

    public abstract string Name { get; }

    /// <summary>Of the last solve.</summary>
    public int Iterations { get; protected set; }

    /// <summary>Of the last solve, over the norm of its right side.</summary>
    public double Residual { get; protected set; }

    /// <summary>What to say of the last solve, if it failed.</summary>
    public string Diagnosis =>
        $"{Name} did not converge: after {Wording.Count(Iterations, "iteration")} its relative residual was "
        + $"{Wording.Number(Residual, 3)}.";

    /// <summary>Collective. Starts from zero, and tells whether the residual fell by the tolerance.</summary>
    public abstract bool Solve(Field rightSide, Field solution, double tolerance);
}

/// <summary>
/// Preconditioned conjugate gradients (Hestenes and Stiefel 1952). It gives up if A is not positive definite.
/// </summary>
internal sealed class ConjugateGradients(Vectors vectors, LinearMap apply, LinearMap precondition) : Krylov
{
    private readonly Field residual = vectors.Create(),
        direction = vectors.Create(),
        work = vectors.Create();

    public override string Name => "CG";

    public override bool Solve(Field rightSide, Field solution, double tolerance)
    {
        // Scaled to norm 1, so that inner products cannot underflow.
        double size = vectors.Norm(rightSide),
            previous = 1;
        vectors.Clear(solution);
        vectors.Blend(residual, 0, 1 / size, rightSide);
        for ((Iterations, Residual) = (0, 1); Residual > tolerance && Iterations < MostIterations; Iterations++)
        {
            precondition(residual, work);
            double product = vectors.Dot(residual, work);
            vectors.Blend(direction, Iterations == 0 ? 0 : product / previous, 1, work);
            apply(direction, work);
            double length = product / vectors.Dot(direction, work);
            if (!(length > 0 && product > 0))
            {
                return false;
            }

            vectors.Blend(solution, 1, length * size, direction);
            vectors.Blend(residual, 1, -length, work);
            (Residual, previous) = (vectors.Norm(residual), product);
        }

        return Residual <= tolerance;
    }
}
