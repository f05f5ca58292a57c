using System.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// The eigenvalue of one species' linear terms for each mode: −D|k|^order − hyperdiffusion·|k|⁴ − i v·k + linear. For a
/// complex species the imaginary unit is that of the species, not that of the transform.
/// </summary>
internal sealed class LinearSymbol
{
    private readonly SpectralPlan plan;
    private readonly TrigonometricBasis[] bases;
    private readonly Complex[] diffusion;
    private readonly double[] order;
    private readonly double[] velocity;
    private readonly bool isotropic;
    private readonly double hyperdiffusion;
    private readonly Complex linear;

    /// <param name="species">
    /// A real species, or the imaginary part of a complex one, whose cross terms have the sign of Im.
    /// </param>
    private LinearSymbol(SpectralPlan plan, Species species, Scalars values)
    {
        this.plan = plan;
        bases = plan.BasesOf(species);
        isotropic = species.Order.Count == 1;
        diffusion =
        [
            .. species.Diffusion.Select(
                (d, axis) => new Complex(values.Evaluate(d), values.Evaluate(species.Cross?.Diffusion[axis] ?? 0))
            ),
        ];
        order = [.. plan.Grid.Axes.Select(axis => values.Evaluate(species.OrderAlong(axis)))];
        velocity = [.. species.Velocity.Select(values.Evaluate)];
        hyperdiffusion = values.Evaluate(species.Hyperdiffusion);
        linear = new(values.Evaluate(species.Linear), values.Evaluate(species.Cross?.Linear ?? 0));
        Values = [.. diffusion, linear, hyperdiffusion, .. order, .. velocity];
        if (order.Any(value => value is not (> 0 and <= 2)))
        {
            throw new InputException(
                species.LocationOf(FractionalDiffusion.OrderKey),
                $"The order of {species.Section.Name} must be above 0 and at most 2. For a fourth-order term use hyperdiffusion."
            );
        }

        // Hyperdiffusion makes negative diffusion well-posed, as in the equation of Swift and Hohenberg.
        if (
            !plan.Model.Solver.AllowUnstable
            && (hyperdiffusion < 0 || (hyperdiffusion == 0 && diffusion.Any(d => d.Real < 0)))
        )
        {
            throw new InputException(
                species.LocationOf(hyperdiffusion < 0 ? Hyperdiffusion.Key : Diffusion.Key),
                "This coefficient is negative, which is ill-posed. Keep it at 0 or above, or set solver.allow_unstable = true."
            );
        }
    }

    /// <summary>
    /// All numbers that the symbol is made of. Tables of weights are kept while these stay the same, so none may be left out.
    /// </summary>
    public Complex[] Values { get; }

    /// <summary>What a transform there and back multiplies by.</summary>
    public double Normalisation => bases.Aggregate(1.0, (gain, basis) => gain * basis.Gain);

    public static LinearSymbol Of(SpectralPlan plan, Species species, Scalars values) =>
        new(plan, plan.Model.Species[Math.Max(species.Index, species.Cross?.Partner.Species ?? 0)], values);

    /// <summary>NaN at a place that holds no mode.</summary>
    public Complex At(Index3 place)
    {
        Complex sum = linear;
        double squares = 0;
        for (int axis = 0; axis < bases.Length; axis++)
        {
            double k = bases[axis].Wavenumber(place[axis]);
            double h = plan.Grid.Spacing(axis);
            double size = Math.Abs(plan.UsesDifferences ? 2 / h * Math.Sin(k * h / 2) : k);
            bool isNyquist = 2 * place[axis] == bases[axis].Axis.Cells;
            double derivative = plan.UsesDifferences ? Math.Sin(k * h) / h : k;
            double slope = isNyquist ? 0 : derivative;
            squares += size * size;
            sum -=
                new Complex(0, velocity[axis] * slope)
                + (isotropic && order[0] != 2 ? 0 : diffusion[axis] * Math.Pow(size, order[axis]));
        }

        return sum
            - hyperdiffusion * squares * squares
            - (isotropic && order is [not 2, ..] ? diffusion[0] * Math.Pow(squares, order[0] / 2) : 0);
    }

    /// <summary>The two-thirds rule (Orszag 1971), which leaves no alias of a quadratic term.</summary>
    public bool IsAliased(Index3 place) =>
        plan.Dealiases
        && bases
            .Index()
            .Any(b =>
                Math.Abs(b.Item.Wavenumber(place[b.Index])) * plan.Grid.Spacing(b.Index)
                >= 2 * Math.PI / 3 * (1 - 1e-12)
            );
}
