using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Solvers;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Methods.Unstructured;

/// <summary>The rates of the values at one rank's nodes.</summary>
internal sealed class NodeEquations
{
    private readonly NodeSpace space;
    private readonly NodeBlock nodes;
    private readonly Func<NodeOperator>[] operators;
    private readonly GridMap? mass;

    public NodeEquations(NodePlan plan, NodeBlock nodes, Remarks remarks)
    {
        space = plan.Space;
        this.nodes = nodes;
        operators =
        [
            .. Species.Select(species =>
                nodes.Follow(Coefficients(species), () => new NodeOperator(plan, nodes, species, remarks))
            ),
        ];
        mass = space.Mass is { } matrix ? nodes.Map([], () => matrix) : null;
    }

    private IReadOnlyList<Species> Species => space.Model.Species;

    public NodeOperator this[Species species] => operators[species.Index]();

    /// <summary>All terms.</summary>
    /// <param name="lags">Reactions and sources see the lagged values.</param>
    public RateEquations Whole(bool lags)
    {
        Expr[] weak =
        [
            .. Species.Select(species =>
                Transport(species)
                + (
                    lags
                        ? Load(species, species.LinearTerm) + Lag(Load(species, space.Model.Production(species)))
                        : Load(species, space.Model.LocalRate(species))
                )
            ),
        ];

        // A given value that changes in time draws on its neighbours through the mass matrix.
        return Equations(species =>
            Unload(
                species,
                weak[species.Index] - Weigh(species, Constrain(species, 0, data => data.Partial(RuntimeScalar.Time)))
            )
        ) with
        {
            Weak = new(weak, (k, values) => Weigh(Species[k], values)),
        };
    }

    /// <summary>The terms that a matrix function leaves.</summary>
    public RateEquations Remainder() =>
        Equations(species =>
            space.Model.Production(species) + (species.LinearTerm - ExactLinear(species) * species.Symbol) is var rate
            && (IsRegional(rate) || space.Given(species).Count > 0)
                ? Unload(species, Load(species, rate))
                : nodes.Translate(rate)
        );

    public LinearPart LinearPart(int component)
    {
        Species species = Species[component];
        Scalars scalars = nodes.Block.Scalars;
        return new(
            this[species].Function,
            new(
                1,
                scalars.Evaluate(NodeSpace.Factor(species)),
                scalars.Evaluate(species.Order[0]) / 2,
                scalars.Evaluate(ExactLinear(species))
            )
        );
    }

    /// <summary>For each species, roughly the inverse of its mass, transport and mean decay.</summary>
    public IPreconditioner Precondition(Linearisation jacobian, Func<int, Expr> gainOf)
    {
        Scalars scalars = nodes.Block.Scalars;
        return new FormulaPreconditioner(nodes.Block, $"{jacobian.System.Components[0]}", hold =>
            jacobian.System.Components.Select((k, row) => Inverse(Species[k], Linearisation.Input[row], hold))
        );

        Expr Inverse(Species species, Expr residual, Func<Expr, RuntimeScalar> hold)
        {
            Expr slope = nodes.Translate(space.Model.LocalRate(species).Partial(species.Symbol));
            Expr diagonal = 1 + gainOf(species.Index) * If(IsFinite(slope), Max(-slope, 0), 0);
            if (!species.Moves())
            {
                return residual / diagonal;
            }

            RuntimeScalar shift = hold(new Reduction(ReductionKind.Mean, diagonal));
            RuntimeScalar scale = hold(Max(gainOf(species.Index) * nodes.Translate(NodeSpace.Factor(species)), 1e-30));
            var cycle = new NodeMap(
                (from, to) =>
                {
                    this[species].Pencil.Shift(scalars[shift].Value / scalars[scale].Value);
                    this[species].Pencil.Approximate(from, to);
                }
            );
            return If(IsGiven(species), residual, cycle.Of(If(IsGiven(species), 0, residual)) / scale);
        }
    }

    private static IEnumerable<Expr> Coefficients(Species species) =>
        NodeSpace.IsPlain(species) ? [] : species.Diffusion.Concat(species.Velocity);

    private static Expr ExactLinear(Species species) =>
        species.Linear.DependsOn(~Dependence.Parameters) ? 0 : species.Linear;

    private static bool IsRegional(Expr rate) => new[] { rate }.Symbols<InRegion>().Any();

    private RateEquations Equations(Func<Species, Expr> rate) =>
        new(
            [.. Species.Select(species => If(IsGiven(species), 0, rate(species)))],
            [.. Species.Select(IsGiven)],
            (values, time) =>
                [
                    .. Species.Select(species =>
                        Constrain(species, values[species.Index], data =>
                            data.SubstituteEverywhere(symbol => symbol == RuntimeScalar.Time ? time : null)
                        )
                    ),
                ]
        );

    private Expr IsIn(GivenValues wall) => nodes.Table(wall, node => wall.Nodes.Contains(node) ? 1 : 0) > 0;

    private Expr IsGiven(Species species) => Any(space.Given(species).Select(IsIn));

    private Expr Constrain(Species species, Expr values, Func<Expr, Expr> adapt) =>
        space
            .Given(species)
            .Aggregate(values, (others, wall) => If(IsIn(wall), nodes.Translate(adapt(wall.Data)), others));

    /// <summary>A species that only reacts needs no mass matrix, as it would stand on both sides.</summary>
    private bool HasMass(Species species) =>
        mass is not null && (species.Moves() || IsRegional(space.Model.LocalRate(species)));

    private Expr Weigh(Species species, Expr values) =>
        HasMass(species) && !values.IsZero ? new Nonlocal(mass!.Of(values), values) : values;

    private Expr Load(Species species, Expr rate) =>
        IsRegional(rate) ? space.RegionalLoad(nodes, rate, nodes.Translate) : Weigh(species, nodes.Translate(rate));

    private Expr Unload(Species species, Expr load) =>
        HasMass(species) && !load.IsZero
            ? new Nonlocal(
                new NodeMap((from, to) => this[species].Pencil.SolveMass(from, to)).Of(If(IsGiven(species), 0, load)),
                load
            )
            : load;

    /// <summary>The stand-in is the sum of the magnitudes in a row.</summary>
    private Expr Transport(Species species)
    {
        Expr u = State[species.Index];
        Expr factor = nodes.Translate(NodeSpace.Factor(species));
        GridMap stiffness = nodes.Map(Coefficients(species), () => this[species].Stiffness);
        GridMap magnitudes = nodes.Map(Coefficients(species), () =>
            this[species].Stiffness.Map((_, _, value) => Math.Abs(value))
        );
        return species.Moves()
            ? new Nonlocal(
                space.Inflow(nodes, species, nodes.Translate) - factor * stiffness.Of(u),
                -factor * magnitudes.Of(1) * u
            )
            : 0;
    }
}
