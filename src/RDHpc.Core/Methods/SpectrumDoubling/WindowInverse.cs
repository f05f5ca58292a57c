using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>ε, c and r, each times the step.</summary>
internal readonly record struct Coefficients(Complex Diffusion, double Drift, Complex Growth);

/// <summary>Inverts the matrix of a window, or one like it, where a transform has left its lines uncoupled.</summary>
internal abstract unsafe class WindowInverse(DoublingPlan plan, GridBlock block, int length)
{
    private readonly Evaluator values = new(
        [
            .. new[] { plan.Equation.Diffusion, plan.Equation.Drift, plan.Equation.Growth }.SelectMany(value =>
                new[] { value.Re(), value.Im() }
            ),
        ],
        block.Scalars
    );
    private readonly Complex[] u = new Complex[length];
    private readonly Complex[] v = new Complex[length];
    private GridTransform? transform;

    // Of ∂ₓ/i and of Λ. A wall's place holds no mode, and only zeros.
    private readonly (double Slope, double Half)[] symbols =
    [
        .. from place in Enumerable.Range(0, (int)block.Grid.Whole.End.X)
        let k = HalfLaplacian.BasisOf(block.Grid).Wavenumber(place)
        let h = block.Grid.Spacing(0)
        select double.IsNaN(k) ? (0, 0) : (Math.Sin(k * h) / h, HalfLaplacian.Discrete(k, h)),
    ];

    protected TrigonometricBasis TrigonometricBasis { get; } = HalfLaplacian.BasisOf(block.Grid);

    protected double Step => plan.Step;

    protected int Levels => plan.Window;

    protected int Components => 2 * plan.Equation.Parts;

    /// <summary>Collective. It destroys the right side.</summary>
    public void Apply(Field rightSide, Field solution)
    {
        Tile from = Tile.Of(block, rightSide);
        Tile to = Tile.Of(block, solution);
        transform ??= new GridTransform(block, Axes(LineTransforms.Open(block.Workspace, block.Ranks)), from, to);
        transform.Connect(from, to);
        transform.Filter(SolveLine);
    }

    protected T[] ForAll<T>(T value) => [.. Enumerable.Repeat(value, Components)];

    /// <summary>The two eigenvalues μ₋ and μ₊ of the doubled equation for one mode, times the step.</summary>
    protected (Complex Decaying, Complex Growing) Branches(Coefficients scaled, long place)
    {
        Complex local = scaled.Growth + new Complex(0, scaled.Drift * symbols[place].Slope);
        Complex half = scaled.Diffusion * symbols[place].Half;
        return (local - half, local + half);
    }

    protected abstract AxisTransform[] Axes(LineTransforms library);

    /// <summary>Replaces the right sides of one line by its solution, over the gain of the transforms.</summary>
    protected abstract void Solve(Index3 start, Coefficients scaled, Span<Complex> u, Span<Complex> v);

    /// <summary>
    /// With A and B the transforms of the two parts of a complex species, A + iB obeys the equation, and A − iB its
    /// conjugate.
    /// </summary>
    private void SolveLine(in Tile line, in Tile result)
    {
        ReadOnlySpan<double> now = values.Evaluate();
        int parts = plan.Equation.Parts;
        for (int sign = 1; sign >= (parts == 2 ? -1 : 1); sign -= 2)
        {
            for (int i = 0; i < length; i++)
            {
                u[i] = Join(line, 0, i, sign);
                v[i] = Join(line, parts, i, sign);
            }

            Solve(
                line.Box.Start,
                new(
                    Step * new Complex(now[0], sign * now[1]),
                    Step * now[2],
                    Step * new Complex(now[4], sign * now[5])
                ),
                u,
                v
            );
            for (int i = 0; i < length; i++)
            {
                Share(result, 0, i, sign, u[i]);
                Share(result, parts, i, sign, v[i]);
            }
        }
    }

    private Complex Join(in Tile line, int first, int i, int sign) =>
        Read(line, first, i) + (plan.Equation.Parts == 2 ? new Complex(0, sign) * Read(line, first + 1, i) : 0);

    private void Share(in Tile line, int first, int i, int sign, Complex value)
    {
        for (int part = 0; part < plan.Equation.Parts; part++)
        {
            Complex sum =
                (sign < 0 ? Read(line, first + part, i) : 0)
                + (part == 0 ? value : new Complex(0, -sign) * value) / plan.Equation.Parts;
            double* place = line.Component(first + part) + i * line.Parts;
            place[line.Parts - 1] = sum.Imaginary;
            place[0] = sum.Real;
        }
    }

    private static Complex Read(in Tile line, int component, int i) =>
        line.Parts == 1 ? line.Component(component)[i] : ((Complex*)line.Component(component))[i];
}
