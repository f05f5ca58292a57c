using System.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// M du/dt = −S·u + loads at the nodes of a mesh or a graph, preconditioned by algebraic multigrid (AMG). A fractional
/// order makes it du/dt = −(M⁻¹S)^(order/2)·u + M⁻¹·loads, and the power is taken by a Krylov method.
/// </summary>
internal sealed class NodeSemidiscretization : FormulaSemidiscretization
{
    private readonly NodePlan plan;
    private readonly NodeSpace space;
    private readonly Func<NodeOperator>[] operators;
    private readonly FieldMap? mass;

    public NodeSemidiscretization(NodePlan plan, NodeSubdomain nodes, Remarks remarks)
        : base(plan.Space.Model, nodes, plan.Stepping.Solver)
    {
        this.plan = plan;
        space = plan.Space;
        Nodes = nodes;
        operators =
        [
            .. Model.Species.Select(species =>
                nodes.CacheByParameters(Coefficients(species), () => new NodeOperator(plan, nodes, species, remarks))
            ),
        ];
        mass = space.Mass is { } matrix ? nodes.Map([], () => matrix) : null;
    }

    public NodeSubdomain Nodes { get; }

    public NodeOperator OperatorOf(Species species) => operators[species.Index]();

    /// <summary>The local terms that functions of the matrix leave: all but a linear term that is one constant.</summary>
    public Expr Remainder(Species species) =>
        Model.Production(species) + (species.LinearTerm - ConstantLinear(species) * species.Symbol);

    public override Expr Translate(Expr expression) => Nodes.Translate(expression);

    /// <summary>A slope that varies makes its product with the mass matrix lopsided.</summary>
    public override bool IsSymmetric(Species species, Species[] group, Implicitness implicitness)
    {
        Expr[] rates =
        [
            .. space.Natural(species).Select(wall => wall.Data),
            implicitness is Implicitness.Full or Implicitness.Linearised
                ? Model.LocalRate(species)
                : species.LinearTerm,
        ];
        return space.IsSymmetric(species)
            && !plan.IsFractional
            && !Couples(rates.Concat(species.Diffusion), species, group)
            && !rates.Any(rate => rate.Partial(species.Symbol).DependsOn(Dependence.Space));
    }

    /// <summary>For each species, roughly the inverse of its mass, transport and mean decay.</summary>
    public override IPreconditioner CreatePreconditioner(StageJacobian stage)
    {
        int[] unknowns = stage.Jacobian.System.Components;
        return new FormulaPreconditioner(Nodes, $"{unknowns[0]}", hold =>
            unknowns.Select((k, row) => Inverse(Model.Species[k], LinearMaps.Input[row], stage.GainOf(k), hold))
        );
    }

    protected override RateEquations Discretise(Implicitness implicitness)
    {
        if (plan.IsFractional)
        {
            return WithDirichlet(species => FractionalTransport(species) + Local(species, implicitness, Project));
        }

        Expr[] loads = [.. Model.Species.Select(species => Transport(species) + Local(species, implicitness, Load))];
        return WithDirichlet(Rate) with { Weak = new(loads, (k, values) => ApplyMass(Model.Species[k], values)) };

        // A Dirichlet value that changes in time draws on its neighbours through the mass matrix.
        Expr Rate(Species species)
        {
            Expr dirichletRate = ImposeDirichlet(species, 0, data => data.Partial(RuntimeScalar.Time));
            return SolveMass(species, loads[species.Index] - ApplyMass(species, dirichletRate));
        }
    }

    protected override ISemilinearSplit CreateSemilinearSplit()
    {
        if (!plan.UsesMatrixFunctions)
        {
            return new TaylorSplit(this, hasMass: mass is not null);
        }

        RateEquations remainder = WithDirichlet(species => Project(species, Remainder(species), Translate));
        return new MatrixFunctionSplit(this, remainder.Rates, k => LinearPartOf(Model.Species[k]));
    }

    private static IEnumerable<Expr> Coefficients(Species species) =>
        NodeSpace.IsPlain(species) ? [] : species.Diffusion.Concat(species.Velocity);

    private static Expr ConstantLinear(Species species) =>
        species.Linear.DependsOn(~Dependence.Parameters) ? 0 : species.Linear;

    private static bool IsRegional(Expr rate) => rate.Symbols<InRegion>().Any();

    /// <summary>The linear term, the reactions and the source, at the levels that a kind of scheme needs.</summary>
    /// <param name="discretise"><see cref="Load"/> or <see cref="Project"/>.</param>
    private Expr Local(
        Species species,
        Implicitness implicitness,
        Func<Species, Expr, Func<Expr, Expr>, Expr> discretise
    ) =>
        implicitness switch
        {
            Implicitness.Lagged => discretise(species, species.LinearTerm, Translate)
                + Lag(discretise(species, Model.Production(species), Translate)),
            Implicitness.Linearised => discretise(species, Model.LocalRate(species), rate =>
                ReactionLinearisation.Apply(Translate(rate), species.Index, Space.Components)
            ),
            Implicitness.Exponential => discretise(species, species.LinearTerm, Translate),
            _ => discretise(species, Model.LocalRate(species), Translate),
        };

    private RateEquations WithDirichlet(Func<Species, Expr> rate)
    {
        return new RateEquations(
            [.. Model.Species.Select(species => If(IsDirichlet(species), 0, rate(species)))],
            [.. Model.Species.Select(IsDirichlet)],
            (values, time) => [.. Model.Species.Select(one => ImposeDirichlet(one, values[one.Index], At(time)))]
        );

        static Func<Expr, Expr> At(Expr time) =>
            data => data.SubstituteEverywhere(symbol => symbol == RuntimeScalar.Time ? time : null);
    }

    private Expr IsOn(DirichletNodes wall) => Nodes.Table(wall, node => wall.Nodes.Contains(node) ? 1 : 0) > 0;

    private Expr IsDirichlet(Species species) => Any(space.DirichletWalls(species).Select(IsOn));

    /// <param name="adapt">Makes the value to impose from a wall's data.</param>
    private Expr ImposeDirichlet(Species species, Expr values, Func<Expr, Expr> adapt) =>
        space
            .DirichletWalls(species)
            .Aggregate(values, (others, wall) => If(IsOn(wall), Translate(adapt(wall.Data)), others));

    /// <summary>A species that only reacts needs no mass matrix, as it would stand on both sides.</summary>
    private bool HasMass(Species species) =>
        mass is not null && (species.Moves() || IsRegional(Model.LocalRate(species)));

    private Expr ApplyMass(Species species, Expr values) =>
        HasMass(species) && !values.IsZero ? new Nonlocal(mass!.Of(values), values) : values;

    private Expr SolveMass(Species species, Expr load)
    {
        if (!HasMass(species) || load.IsZero)
        {
            return load;
        }

        var inverse = new NodeMap((from, to) => OperatorOf(species).Pencil.SolveMass(from, to));
        return new Nonlocal(inverse.Of(If(IsDirichlet(species), 0, load)), load);
    }

    /// <summary>The integrals of a rate against the basis functions.</summary>
    private Expr Load(Species species, Expr rate, Func<Expr, Expr> translate) =>
        IsRegional(rate) ? space.RegionalLoad(Nodes, rate, translate) : ApplyMass(species, translate(rate));

    /// <summary>M⁻¹ times the load. Without regions or Dirichlet nodes, that is the rate at the nodes.</summary>
    private Expr Project(Species species, Expr rate, Func<Expr, Expr> translate) =>
        IsRegional(rate) || space.DirichletWalls(species).Count > 0
            ? SolveMass(species, Load(species, rate, translate))
            : translate(rate);

    /// <summary>The stand-in is the sum of the magnitudes in a row.</summary>
    private Expr Transport(Species species)
    {
        if (!species.Moves())
        {
            return 0;
        }

        Expr u = State[species.Index];
        Expr factor = Translate(NodeSpace.Factor(species));
        FieldMap stiffness = Nodes.Map(Coefficients(species), () => OperatorOf(species).Stiffness);
        FieldMap magnitudes = Nodes.Map(Coefficients(species), () =>
            OperatorOf(species).Stiffness.Map((_, _, value) => Math.Abs(value))
        );
        Expr inflow = space.Inflow(Nodes, species, Translate);
        return new Nonlocal(inflow - factor * stiffness.Of(u), -factor * magnitudes.Of(1) * u);
    }

    /// <summary>The stand-in is the decay of the highest mode.</summary>
    private Expr FractionalTransport(Species species)
    {
        if (!species.Moves())
        {
            return 0;
        }

        Expr u = State[species.Index];
        var power = new NodeMap((from, to) => ApplyFunction(species, z => z, 1, from, to));
        var highest = new NodeMap(
            (from, to) => Space.ComponentSpace.Scale(OperatorOf(species).Spectrum.Highest, from, to)
        );
        Expr decay = Translate(NodeSpace.Factor(species)) * Power(highest.Of(1), species.Order[0] / 2);
        return new Nonlocal(power.Of(If(IsDirichlet(species), 0, u)), -decay * u);
    }

    private LinearPart LinearPartOf(Species species)
    {
        var exponent = new Exponent(
            Time: 1,
            Diffusion: Nodes.Scalars.Evaluate(NodeSpace.Factor(species)),
            Power: Nodes.Scalars.Evaluate(species.Order[0]) / 2,
            Linear: Nodes.Scalars.Evaluate(ConstantLinear(species))
        );
        return new LinearPart(OperatorOf(species).Function, exponent);
    }

    /// <summary>to ← function(scale·T)·from, for the transport T. What is not finite is passed on, for the stepper to find.</summary>
    private void ApplyFunction(Species species, Func<Complex, Complex> function, double scale, Field from, Field to)
    {
        VectorSpace vectors = Space.ComponentSpace;
        LinearPart part = LinearPartOf(species);
        if (part.Function is null || !double.IsFinite(vectors.MaxNorm(from)))
        {
            vectors.Copy(from, to);
            return;
        }

        vectors.Zero(to);
        part.Function.Begin(from);
        part.Function.Add(part.Exponent with { Time = scale, Linear = 0 }, [new Summand(function, 1, to)]);
    }

    private Expr Inverse(Species species, Expr residual, Expr gain, Func<Expr, RuntimeScalar> hold)
    {
        Expr slope = Translate(Model.LocalRate(species).Partial(species.Symbol));
        Expr diagonal = 1 + gain * If(IsFinite(slope), Max(-slope, 0), 0);
        if (!species.Moves())
        {
            return residual / diagonal;
        }

        Expr free = If(IsDirichlet(species), 0, residual);
        Scalar shift = Nodes.Scalars[hold(new Reduction(ReductionKind.Mean, diagonal))];
        if (plan.IsFractional)
        {
            Scalar step = Nodes.Scalars[hold(gain)];
            var resolvent = new NodeMap(
                (from, to) => ApplyFunction(species, z => 1 / (shift.Value - z), step.Value, from, to)
            );
            return If(IsDirichlet(species), residual, resolvent.Of(free));
        }

        RuntimeScalar scale = hold(Max(gain * Translate(NodeSpace.Factor(species)), 1e-30));
        var cycle = new NodeMap(
            (from, to) =>
            {
                OperatorOf(species).Pencil.Shift(shift.Value / Nodes.Scalars[scale].Value);
                OperatorOf(species).Pencil.Approximate(from, to);
            }
        );
        return If(IsDirichlet(species), residual, cycle.Of(free) / scale);
    }
}
