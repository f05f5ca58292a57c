using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// The pseudospectral method: the solution and its reactions are on the grid, and the linear terms are multipliers in the
/// spectrum. Their exact inverse preconditions implicit stages. Exponential schemes keep the spectrum between stages.
/// </summary>
internal sealed class SpectralSemidiscretization(SpectralPlan plan, GridBlock block)
    : FormulaSemidiscretization(plan.Model, block, plan.Stepping.Solver)
{
    /// <summary>Those of the exponential scheme in use, if there is one.</summary>
    public SpectralStages? Stages { get; private set; }

    public GridBlock Block => block;

    /// <summary>The reactions, sources and noise of each species.</summary>
    public Expr[] Remainder =>
        [.. Model.Species.Select(one => If(plan.IsDirichlet(one), 0, Production(one) + WhiteNoise.Term(one)))];

    public override Expr Translate(Expr expression) => Translate(expression, tableAxes: 1);

    public override bool IsSymmetric(Species species, Species[] group, Implicitness implicitness) => false;

    /// <summary>(1 − gain·L)⁻¹ for each species.</summary>
    public override IPreconditioner CreatePreconditioner(StageJacobian stage)
    {
        int[] unknowns = stage.Jacobian.System.Components;
        return new FormulaPreconditioner(block, $"{unknowns[0]}", hold => unknowns.Select(k => Inverse(k, hold)));

        Expr Inverse(int k, Func<Expr, RuntimeScalar> hold)
        {
            Species species = Model.Species[k];
            return If(plan.IsDirichlet(species), Residual(k), Multiply(species, hold(stage.GainOf(k)), Residual));
        }

        Expr Residual(int k) => LinearMaps.Input[Array.IndexOf(unknowns, k)] / plan.Grid.Weight;
    }

    public override IExponentialStages FuseExponentialStages(ExponentialTableau tableau)
    {
        Stages = new SpectralStages(plan, this, tableau);
        return Stages;
    }

    /// <summary>A bound on the modulus of the symbol of a species' linear terms, which the shortest wave reaches.</summary>
    public Expr SpectralRadius(Species species)
    {
        Expr[] wavenumbers = [.. plan.Grid.Axes.Select(LargestWavenumber)];
        Expr squares = Sum(wavenumbers.Select(Square));
        Expr diffusion = Sum(wavenumbers.Select((k, axis) => Strength(axis) * Power(k, species.OrderAlong(axis))));
        if (species.Order.Count == 1 && species.IsFractional() && wavenumbers.Length > 0)
        {
            diffusion = Strength(0) * Power(squares, species.Order[0] / 2);
        }

        Expr drift = Sum(wavenumbers.Select((k, axis) => Abs(species.Velocity[axis]) * k));
        return diffusion + Abs(species.Hyperdiffusion) * Square(squares) + drift + Abs(species.Linear);

        Expr Strength(int axis) => Sqrt(Sum(species.DiffusionTerms.Select(term => Square(term.Diffusion[axis]))));

        Expr LargestWavenumber(int axis) => (plan.UsesDifferences ? 2 : Math.PI) / plan.Grid.Spacing(axis);
    }

    protected override RateEquations Discretise(Implicitness implicitness)
    {
        Expr[] isDirichlet = [.. Model.Species.Select(plan.IsDirichlet)];
        return new RateEquations(
            [.. Model.Species.Select(species => If(isDirichlet[species.Index], 0, Rate(species, implicitness)))],
            isDirichlet,
            (values, _) => [.. values.Select((value, k) => If(isDirichlet[k], 0, value))]
        );
    }

    protected override Expr TranslateCoefficient(Expr expression) => Translate(expression, tableAxes: 3);

    private Expr Translate(Expr expression, int tableAxes) =>
        new GridFormulas(plan.Grid, Differentiate).Translate(expression, tableAxes);

    private Expr Differentiate(Derivative derivative)
    {
        int component = derivative.Of.Species;
        var map = new DerivativeMap(
            plan.BasesOf(Model.Species[component])[derivative.Axis],
            derivative.Axis,
            derivative.Order
        );
        return map.Of(State[component]);
    }

    private Expr Production(Species species) => TranslateCoefficient(Model.Production(species));

    private Expr Rate(Species species, Implicitness implicitness)
    {
        Expr production = implicitness switch
        {
            Implicitness.Lagged => Lag(Production(species)),
            Implicitness.Linearised => ReactionLinearisation.Apply(
                Production(species),
                species.Index,
                Space.Components
            ),
            Implicitness.Exponential => 0,
            _ => Production(species),
        };
        Expr remainder = production + WhiteNoise.Term(species);
        if (plan.Dealiases)
        {
            remainder = new FourierMultiplier(plan, species.Index, Multiplier.Dealiasing).Of(remainder);
        }

        Expr standIn = -SpectralRadius(species) * State[species.Index];
        return new Nonlocal(Multiply(species, null, k => State[k]), standIn) + remainder;
    }

    /// <summary>L times some values, or with a gain (1 − gain·L)⁻¹ times them.</summary>
    private Expr Multiply(Species species, RuntimeScalar? gain, Func<int, Expr> values)
    {
        Expr own = new FourierMultiplier(plan, species.Index, Multiplier.RealPart, gain).Of(values(species.Index));
        if (species.Cross?.Partner.Species is not { } partner)
        {
            return own;
        }

        Expr cross = new FourierMultiplier(plan, species.Index, Multiplier.ImaginaryPart, gain).Of(values(partner));
        return own + Math.Sign(species.Index - partner) * cross;
    }
}
