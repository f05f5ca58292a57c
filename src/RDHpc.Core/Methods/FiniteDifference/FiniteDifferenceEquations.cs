using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Parallel;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>All the formulas of one model on one grid, by the method of lines.</summary>
internal sealed class FiniteDifferenceEquations
{
    private readonly Differences differences;
    private readonly DirichletValue[][] dirichlet;

    public FiniteDifferenceEquations(Model model, Grid grid, SpatialChoices choices)
    {
        Model = model;
        Grid = grid;
        Choices = choices;
        differences = new Differences(model, grid, choices);
        DirichletValue[] outside = differences.Cut is { } cut ? [new(!cut.IsInside, 0)] : [];
        dirichlet =
        [
            .. model.Species.Select(species => outside.Concat(DirichletWalls(differences, species)).ToArray()),
        ];
        IsInside = differences.Cut?.IsInside ?? 1;
        Terms = [.. model.Species.Select(TermsOf)];
        Equations = WithLocal(terms => terms.Local);
        WallDerivatives =
        [
            .. from species in model.Species
            from side in grid.Walls
            where
                choices.Rule != FractionalRule.Grunwald
                && species.IsFractional()
                && species.Boundaries[side.Index] is Dirichlet
            where
                choices.Rule == FractionalRule.Product
                || !(side.IsMax ? species.Operator.Right : species.Operator.Left).IsZero
            select (
                species,
                side,
                GreenScheme.OnWall(
                    differences,
                    species,
                    side,
                    new Transport(differences, species, choices.Advection).Rest
                )
            ),
        ];
        Initial = ImposeDirichlet(
            [.. model.Species.Select(species => CopyOutwards(species, differences.OccasionalFormula(species.Initial)))],
            0
        );
        Observables = [.. model.Observables.Select(observable => differences.OccasionalFormula(observable.Value))];
        Reach = Stencils.Reach([
            .. Terms.SelectMany(terms => terms.All),
            .. Equations.Rates,
            .. Initial,
            .. Observables,
            .. model.Species.Select(species => differences.Coefficient(species.Noise)),
        ]);
    }

    public Model Model { get; }

    public Grid Grid { get; }

    public SpatialChoices Choices { get; }

    public IReadOnlyList<SpeciesTerms> Terms { get; }

    public RateEquations Equations { get; }

    /// <summary>True at the points of the domain.</summary>
    public Expr IsInside { get; }

    public IReadOnlyList<Expr> Initial { get; }

    public IReadOnlyList<Expr> Observables { get; }

    /// <summary>The fractional derivatives that the method green takes from the equation on a wall.</summary>
    public IReadOnlyList<(Species Species, Side Side, Expr Formula)> WallDerivatives { get; }

    /// <summary>The depth of the halo along each axis.</summary>
    public Index3 Reach { get; }

    /// <inheritdoc cref="FormulaSemidiscretization.EquationsFor"/>
    public RateEquations EquationsFor(Implicitness implicitness) =>
        implicitness switch
        {
            Implicitness.Lagged => LaggedEquations.Of(Model, Grid, Choices),
            Implicitness.Linearised => WithLocal(terms =>
                ReactionLinearisation.Apply(terms.Local, terms.Species.Index, Terms.Count)
            ),
            Implicitness.Exponential => WithLocal(terms => differences.Coefficient(terms.Species.LinearTerm)),
            _ => Equations,
        };

    /// <summary>Nodes on a wall with a given value are set, not integrated. In a corner the first side wins.</summary>
    private static DirichletValue[] DirichletWalls(Differences differences, Species species) =>
        [
            .. from side in differences.Grid.Walls
            let boundary = species.Boundaries[side.Index]
            where differences.Grid[side.Axis].HasWallNodes && boundary is Dirichlet
            select new DirichletValue(
                differences.Grid.IsAt(side),
                differences.Coefficient(differences[side].At(boundary.Data))
            ),
        ];

    private RateEquations WithLocal(Func<SpeciesTerms, Expr> local) =>
        new(
            [
                .. Terms.Select(terms =>
                    If(terms.IsDirichlet, 0, CopyOutwards(terms.Species, terms.Transport + local(terms)))
                ),
            ],
            [.. Terms.Select(terms => terms.IsDirichlet)],
            ImposeDirichlet
        );

    /// <summary>Under Caputo-Fabrizio, a node on a wall without flux does all that its neighbour does.</summary>
    private Expr CopyOutwards(Species species, Expr formula) =>
        Grid
            .Walls.Where(side =>
                species.Operator.Kind == OperatorKind.CaputoFabrizio && species.Boundaries[side.Index] is not Dirichlet
            )
            .GroupBy(side => side.Axis)
            .Aggregate(formula, (inner, sides) =>
                sides.Aggregate(inner, (rest, side) => If(Grid.IsAt(side), inner.Shift(side.Axis, -side.Outward), rest))
            );

    private SpeciesTerms TermsOf(Species species)
    {
        var transport = new Transport(differences, species, Choices.Advection);
        return new SpeciesTerms(
            species,
            transport.Rate,
            differences.Coefficient(Model.LocalRate(species)) + WhiteNoise.Term(species),
            Any(dirichlet[species.Index].Select(given => given.Where)),
            [.. species.Diffusion.Select(transport.Effective)],
            [.. Grid.Axes.Select(axis => transport.Effective(species.Cross?.Diffusion[axis] ?? 0, axis))],
            [.. species.Velocity.Select(differences.Coefficient)],
            [.. Grid.Axes.Select(axis => differences.Coefficient(transport.EffectiveVelocity(axis)))]
        );
    }

    /// <summary>Twice, since a wall's value may depend on a species that is itself given there.</summary>
    private Expr[] ImposeDirichlet(IReadOnlyList<Expr> values, Expr time)
    {
        return Apply(Apply(values));

        Expr[] Apply(IReadOnlyList<Expr> known) => [.. values.Select((value, k) => Impose(k, value, known))];

        Expr Impose(int component, Expr value, IReadOnlyList<Expr> known)
        {
            foreach (DirichletValue given in dirichlet[component].Reverse())
            {
                value = If(given.Where, given.Value.Substitute(symbol => Replace(symbol, known)), value);
            }

            return value;
        }

        Expr? Replace(Symbol symbol, IReadOnlyList<Expr> known) =>
            symbol switch
            {
                Element element when element.Port == State => known[element.Component],
                _ when symbol == RuntimeScalar.Time => time,
                _ => null,
            };
    }

    private sealed record DirichletValue(Expr Where, Expr Value);
}

/// <summary>The parts of one species' equation, as formulas for a point.</summary>
/// <param name="Local">Reactions and sources.</param>
/// <param name="IsDirichlet">True where the value is prescribed.</param>
/// <param name="EffectiveVelocity">The velocity, less the slope of D where that is a term of its own.</param>
internal sealed record SpeciesTerms(
    Species Species,
    Expr Transport,
    Expr Local,
    Expr IsDirichlet,
    Expr[] Diffusion,
    Expr[] CrossDiffusion,
    Expr[] Velocity,
    Expr[] EffectiveVelocity
)
{
    public IEnumerable<Expr> All =>
        [Transport, Local, .. Diffusion, .. CrossDiffusion, .. Velocity, .. EffectiveVelocity];
}
