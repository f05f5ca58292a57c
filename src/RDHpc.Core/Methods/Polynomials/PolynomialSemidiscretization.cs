using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Solving;

namespace RDHpc.Methods.Polynomials;

/// <summary>A polynomial's values at one rank's nodes, preconditioned by fast diagonalisation.</summary>
internal sealed class PolynomialSemidiscretization(PolynomialPlan plan, GridBlock block)
    : FormulaSemidiscretization(plan.Space.Model, block, plan.Stepping.Solver)
{
    public GridBlock Block => block;

    public override Expr Translate(Expr expression) => plan.Space.Translate(expression);

    /// <summary>For a linearised stage, its solver looks at the couplings of the reactions itself.</summary>
    public override bool IsSymmetric(Species species, Species[] group, Implicitness implicitness)
    {
        bool seesReactions = implicitness is Implicitness.Full or Implicitness.Exponential;
        IEnumerable<Expr> coefficients = species
            .Diffusion.Concat(species.Boundaries.Select(wall => wall.Data))
            .Append(seesReactions ? Model.LocalRate(species) : 0);
        bool isSelfAdjoint =
            !species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
            || (species.Form == DiffusionForm.Flux && !species.IsFractional());
        return plan.Space.IsGalerkin
            && isSelfAdjoint
            && species.Velocity.All(v => v.IsZero)
            && !Couples(coefficients, species, group);
    }

    public override IPreconditioner CreatePreconditioner(StageJacobian stage) =>
        CreatePreconditioner(stage.Jacobian, stage.GainOf);

    public IPreconditioner CreatePreconditioner(Jacobian jacobian, Func<int, Expr> gainOf) =>
        FastDiagonalisation.Create(plan.Space, block, jacobian.System, gainOf);

    public override IStageSolver CreateStageSolver(StageForm form) =>
        form.Implicitness == Implicitness.Linearised
            ? new SchurStageSolver(this, form, plan.EquationsFor(Implicitness.Linearised))
            : base.CreateStageSolver(form);

    protected override RateEquations Discretise(Implicitness implicitness) => plan.EquationsFor(implicitness).Build();
}
