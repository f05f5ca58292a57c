using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// The preconditioner: the midpoint rule throughout, closed by y_{N+1} = ω·y₁ with ω = exp(iθ). A twisted transform in
/// time makes that diagonal, so each rank takes some frequencies for all of space.
/// </summary>
internal sealed unsafe class OmegaCirculant(DoublingPlan plan, GridBlock block, double angle)
    : WindowInverse(plan, block, (int)block.Grid.Whole.End.X)
{
    protected override AxisTransform[] Axes(LineTransforms library)
    {
        LineTransform forward = library.Plan(Wave.Forward, Levels);
        LineTransform backward = library.Plan(Wave.Backward, Levels);
        Complex[] twist =
        [
            .. Enumerable.Range(0, Levels).Select(n => Complex.FromPolarCoordinates(1, -angle * n / Levels)),
        ];
        var line = (Complex*)library.Buffer(2 * Levels);
        return
        [
            new(1, Levels, 2, ForAll<LineTransform>(Twist), ForAll<LineTransform>(Untwist)),
            AxisTransform.Along(0, library, ForAll(TrigonometricBasis), parts: 2),
        ];

        void Twist(double* from, double* to)
        {
            for (int n = 0; n < twist.Length; n++)
            {
                line[n] = from[n] * twist[n];
            }

            forward((double*)line, to);
        }

        // For θ = π the result is real. For another angle, its real part is the mean over ω and its conjugate.
        void Untwist(double* from, double* to)
        {
            backward(from, (double*)line);
            for (int n = 0; n < twist.Length; n++)
            {
                to[n] = (line[n] * Complex.Conjugate(twist[n])).Real / twist.Length;
            }
        }
    }

    /// <summary>
    /// With λ the rule's eigenvalue, (λ − τμ₋)(λ − τμ₊)a = (λ − τμ₋ − τμ₊)r₁ + τr₂ and b = (λa − r₁)/τ.
    /// </summary>
    protected override void Solve(Index3 start, Coefficients scaled, Span<Complex> u, Span<Complex> v)
    {
        var lambda = new Complex(0, Math.Sin((2 * Math.PI * start.Y + angle) / Levels));
        for (int i = 0; i < u.Length; i++)
        {
            (Complex decaying, Complex growing) = Branches(scaled, i);
            Complex a =
                ((lambda - decaying - growing) * u[i] + Step * v[i]) / ((lambda - decaying) * (lambda - growing));
            v[i] = (lambda * a - u[i]) / (Step * TrigonometricBasis.Gain);
            u[i] = a / TrigonometricBasis.Gain;
        }
    }
}
