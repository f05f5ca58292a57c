using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Preconditioned conjugate gradients (Hestenes and Stiefel 1952), in the form of Chronopoulos and Gear (1989). That
/// takes both inner products of an iteration in one all-reduce; the residual's norm is the second. It gives up if A or
/// the preconditioner is not positive definite.
/// </summary>
internal sealed class ConjugateGradients(VectorSpace space, LinearMap apply, LinearMap precondition) : KrylovSolver
{
    // The residual r, z = P⁻¹r, the search direction p, and the products of A with the last two.
    private readonly Field r = space.Create();
    private readonly Field z = space.Create();
    private readonly Field p = space.Create();
    private readonly Field az = space.Create();
    private readonly Field ap = space.Create();

    public override string Name => "CG";

    public override bool Solve(Field rightSide, Field solution, double tolerance)
    {
        // The system is scaled to a right side of norm 1, so that inner products cannot underflow.
        double size = space.Norm(rightSide);
        space.Zero(solution);
        space.Scale(1 / size, rightSide, r);
        Iterations = 0;
        Residual = 1;

        Span<double> products = stackalloc double[2];
        double previousRz = 1;
        double alpha = 1;
        while (Residual > tolerance && Iterations < MostIterations)
        {
            precondition(r, z);
            apply(z, az);
            space.MultiDot(z, [r, az], products);
            double rz = products[0];
            double beta = Iterations == 0 ? 0 : rz / previousRz;
            double curvature = products[1] - beta * rz / alpha;
            bool isPositiveDefinite = curvature > 0 && rz > 0;
            if (!isPositiveDefinite)
            {
                return false;
            }

            alpha = rz / curvature;
            space.Axpby(1, z, beta, p);
            space.Axpby(1, az, beta, ap);
            space.Axpy(alpha * size, p, solution);
            space.Axpy(-alpha, ap, r);
            Residual = space.Norm(r);
            previousRz = rz;
            Iterations++;
        }

        return Residual <= tolerance;
    }
}
