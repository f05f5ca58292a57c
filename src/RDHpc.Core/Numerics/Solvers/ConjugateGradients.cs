using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Preconditioned conjugate gradients (Hestenes and Stiefel 1952). It gives up if A is not positive definite.
/// </summary>
internal sealed class ConjugateGradients(Vectors vectors, LinearMap apply, LinearMap precondition) : KrylovSolver
{
    private readonly Field residual = vectors.Create();
    private readonly Field direction = vectors.Create();
    private readonly Field work = vectors.Create();

    public override string Name => "CG";

    public override bool Solve(Field rightSide, Field solution, double tolerance)
    {
        // Scaled to norm 1, so that inner products cannot underflow.
        double size = vectors.Norm(rightSide);
        double previous = 1;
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
            Residual = vectors.Norm(residual);
            previous = product;
        }

        return Residual <= tolerance;
    }
}
