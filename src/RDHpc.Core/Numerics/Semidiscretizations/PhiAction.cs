using MathNet.Numerics;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>
/// Σₖ φₖ(A)bₖ from products with A alone. It is w(1) for w′ = Aw + Σ τᵏ⁻¹bₖ/(k − 1)! and w(0) = b₀, which is followed
/// in substeps of Taylor series (Al-Mohy and Higham 2011). A need not be normal.
/// </summary>
internal sealed class PhiAction(VectorSpace vectors, LinearMap multiply, double tolerance)
{
    public const int HighestOrder = 3;

    // Terms grow to about exp of this before they fall, and so does their rounding.
    private const double NormPerSubstep = 6;
    private const int MostTerms = 200;

    private readonly Field total = vectors.Create();
    private Field term = vectors.Create();
    private Field next = vectors.Create();

    /// <summary>The vectors bₖ.</summary>
    public Field[] Operands { get; } = [.. Enumerable.Range(0, HighestOrder + 1).Select(_ => vectors.Create())];

    public long Products { get; private set; }

    /// <summary>Collective. A is a multiple of the map; the result is valid until the next call.</summary>
    /// <param name="order">That of the last operand that counts.</param>
    /// <param name="norm">About that of the map.</param>
    public Field Apply(int order, double factor, double norm)
    {
        double substeps = Math.Max(1, Math.Ceiling(factor * norm / NormPerSubstep));
        vectors.Copy(Operands[0], total);
        for (double done = 0; done < substeps; done++)
        {
            Substep(order, factor, done / substeps, 1 / substeps);
        }

        return total;
    }

    private void Substep(int order, double factor, double from, double length)
    {
        vectors.Copy(total, term);
        double reach = 1;
        double before = 0;
        double goal = 0;
        for (int j = 1; j <= MostTerms; j++, Products++)
        {
            multiply(term, next);
            (term, next) = (next, term);
            reach = reach * length / j;
            vectors.Scale(factor * length / j, term, term);
            for (int k = j; k <= order; k++)
            {
                vectors.Axpy(reach * Math.Pow(from, k - j) / SpecialFunctions.Factorial(k - j), Operands[k], term);
            }

            vectors.Axpy(1, term, total);
            double size = vectors.MaxNorm(term);

            // The sum is measured only when the terms seem small enough.
            if (j <= order + 1 || !(size + before > goal))
            {
                goal = tolerance * length * vectors.MaxNorm(total);
                if (j > order && !(size + before > goal))
                {
                    return;
                }
            }

            before = size;
        }

        throw new InvalidOperationException("The norm of the operator was far underestimated.");
    }
}
