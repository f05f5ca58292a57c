using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// The direct solve. Each rank takes some modes in space for all steps. With μ₋ and μ₊ a mode's eigenvalues,
/// w = v − μ₋u obeys w′ = μ₊w + g, and u′ = μ₋u + w: two tridiagonal systems.
/// </summary>
internal sealed class ModeSolve(DoublingPlan plan, GridBlock block) : WindowInverse(plan, block, plan.Window)
{
    private readonly BandedSystem system = new(plan.Window, reach: 1);

    protected override AxisTransform[] Axes(LineTransforms library)
    {
        AxisTransform space = AxisTransform.Along(0, library, ForAll(TrigonometricBasis), parts: 1);
        return [space, AxisTransform.None(1, Levels, Levels * space.Parts, Components) with { Parts = space.Parts }];
    }

    protected override void Solve(Index3 start, Coefficients scaled, Span<Complex> u, Span<Complex> v)
    {
        (Complex decaying, Complex growing) = Branches(scaled, start.X);
        for (int n = 0; n < Levels; n++)
        {
            v[n] = (v[n] - decaying / Step * u[n]) / TrigonometricBasis.Gain;
        }

        Integrate(growing, v);
        for (int n = 0; n < Levels; n++)
        {
            u[n] = u[n] / TrigonometricBasis.Gain + Step * v[n];
        }

        Integrate(decaying, u);
        for (int n = 0; n < Levels; n++)
        {
            v[n] += decaying / Step * u[n];
        }
    }

    private void Integrate(Complex exponent, Span<Complex> values)
    {
        for (int n = 0; n < Levels - 1; n++)
        {
            system[n, n] = -exponent;
            system[n, n + 1] = 0.5;
            system[n + 1, n] = -0.5;
        }

        system[Levels - 1, Levels - 2] = -1;
        system[Levels - 1, Levels - 1] = 1 - exponent;
        system.Solve(values);
    }
}
