using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.Counts;

/// <summary>
/// Turns expressions of a model into formulas for a lattice that holds a count of each species per site.
/// </summary>
internal sealed record CountFormulas(Model Model, Grid Grid)
{
    public CountFormulas(Model model)
        : this(model, new Grid(model.Domain)) { }

    public static Port Counts { get; } = new("counts");

    /// <summary>True if sites hold mean counts, which are not whole and may be negative.</summary>
    public bool IsContinuous { get; init; }

    /// <summary>The particles that the site holds at unit concentration. A node on a wall has half a cell.</summary>
    public Expr Size => Model.Solver.SystemSize * Grid.CellVolume * Grid.Weight;

    public Expr IsInside => Model.Domain.Region is { } region ? Translate(region.Level, 3) > 0 : 1;

    public Expr[] Observables => [.. Model.Observables.Select(observable => Translate(observable.Value, 1))];

    /// <summary>
    /// The mean count at the start. For a species with a <see cref="Species.Count"/>, it is only in proportion to that.
    /// </summary>
    public Expr Expected(Species species)
    {
        if (species.Position is { } point)
        {
            Expr isAtPoint = Grid.Axes.Aggregate(Expr.One, (all, axis) =>
                all & Equal(new GridIndex(axis), SiteOf(axis, point[axis]))
            );
            return If(IsInside, isAtPoint, 0);
        }

        bool isUniform = species.Count is not null && !species.Has(SpeciesKeys.Initial);
        return If(IsInside, isUniform ? Size : Translate(species.Initial, 1) * Size, 0);
    }

    /// <summary>Refuses a count that cannot be placed.</summary>
    /// <param name="expected">The sum of <see cref="Expected"/> over the sites that may take particles.</param>
    public static void RequireRoomFor(Species species, double expected)
    {
        if (species.Count > CountLimits.Largest)
        {
            throw new InputException(
                species.LocationOf(SpeciesKeys.Count),
                CountLimits.Describe(species, species.Count.Value, "at the start")
            );
        }

        if (species.Count is not > 0 || expected > 0)
        {
            return;
        }

        if (species.Position is not null)
        {
            throw new InputException(
                species.LocationOf(SpeciesKeys.Position),
                "This position is in an obstacle, or on a wall with a value. Choose a point inside."
            );
        }

        throw new InputException(
            species.LocationOf(SpeciesKeys.Initial),
            $"No site has a positive initial value, so the particles of {species.Name} have nowhere to go. Make it positive somewhere."
        );
    }

    /// <summary>True if the neighbour towards a side is past a wall, or outside the region.</summary>
    public Expr IsBlocked(Side side) => Grid.IsAt(side) | IsCut(side);

    public Expr IsCut(Side side) => !Grid.IsAt(side) & !IsInside.Shift(side.Axis, side.Outward);

    /// <param name="tableAxes">The most axes that a table of a costly, constant part may span.</param>
    /// <param name="around">The counts that derivatives are taken of, if not the present ones.</param>
    public Expr Translate(Expr expression, int tableAxes, Port? around = null) =>
        Grid.Tabulate(
            expression.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) => Grid.Coordinate(axis),
                    Concentration species => Concentration(Counts, species),
                    Derivative derivative => Difference(derivative, around ?? Counts),
                    RandomDraw draw => Philox.Draw(draw, Grid.Ordinal, step: 0),
                    Reduction reduction => Reduce(reduction),
                    _ => (Expr?)null,
                }
            ),
            tableAxes
        );

    /// <summary>An expression on the wall, or the face, towards a side. Species have the values of this site.</summary>
    public Expr OnFace(Expr expression, Side side) =>
        Translate(
            expression.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) when axis == side.Axis => symbol
                        + If(Grid.IsWallNode(axis) & Grid.IsAt(side), 0, side.Outward * Grid.Spacing(axis) / 2),
                    Derivative => Expr.Zero,
                    _ => null,
                }
            ),
            tableAxes: 1
        );

    /// <summary>The concentrations, for frames. Each is worked out in a port of one component as it is read.</summary>
    public GlobalArray[] Fields(GridBlock block, Port scratch) =>
        [
            .. Model.Species.Select(species =>
            {
                var show = new Sweep(
                    block,
                    new Formula
                    {
                        Assignments = [new(scratch[0], Concentration(Counts, species.Symbol))],
                        OptimiseForSize = true,
                    }
                );
                GlobalArray shown = block.Array($"fields/{species.Name}", scratch[0]);
                return shown with
                {
                    Read = (piece, values) =>
                    {
                        show.Kernel.Run(piece, show.Kernel.Uniforms);
                        shown.Read(piece, values);
                    },
                    Write = null,
                };
            }),
        ];

    /// <summary>A point on the face between two sites belongs to the upper one.</summary>
    public long SiteOf(int axis, double coordinate)
    {
        long nearest = (long)Math.Floor(Grid.IndexOf(axis, coordinate) + 0.5 + 1e-9);
        return Grid.Periodic[axis] ? nearest % Grid[axis].Points : Math.Min(nearest, Grid[axis].Points - 1);
    }

    private Expr Concentration(Port port, Concentration species) =>
        port[species.Species] / Size * (Model.Solver.SystemSize / Model.SizeOf(Model.Species[species.Species]));

    /// <summary>Centred. Past a wall the field is mirrored, about the wall's value if it has one.</summary>
    private Expr Difference(Derivative derivative, Port port)
    {
        Species species = Model.Species[derivative.Of.Species];
        int axis = derivative.Axis;
        Expr own = Concentration(port, derivative.Of);
        double h = Grid.Spacing(axis);
        Expr[] around = [.. Side.Of(axis).Select(Neighbour)];
        return derivative.Order == 1 ? (around[1] - around[0]) / (2 * h) : (around[0] + around[1] - 2 * own) / (h * h);

        Expr Neighbour(Side side) =>
            If(
                Grid.IsAt(side),
                Ghost(
                    species.Boundaries[side.Index],
                    side,
                    Grid[axis].HasWallNodes ? own.Shift(axis, -side.Outward) : own
                ),
                If(IsCut(side), Ghost(species.Cut, side, own), own.Shift(axis, side.Outward))
            );

        Expr Ghost(BoundaryCondition wall, Side side, Expr image) =>
            wall is Dirichlet ? 2 * OnFace(wall.Data, side) - image : image;
    }

    private Expr Reduce(Reduction reduction)
    {
        // Whole counts are added as they are, so that a conserved number shows no rounding.
        bool isSumOfCounts = new[] { reduction.Operand }.Nodes().All(node => node.Op == Op.Add || HasUnitWeight(node));
        if (reduction.Kind == ReductionKind.Integral && isSumOfCounts)
        {
            Expr counts = reduction.Operand.Substitute(symbol => Counts[((Concentration)symbol).Species]);
            return (Expr)new Reduction(ReductionKind.Sum, counts) / Model.Solver.SystemSize;
        }

        return reduction.Map(argument => Translate(argument, 1)).Within(IsInside);
    }

    private bool HasUnitWeight(Expr node) =>
        node.Symbol is Concentration species && Model.SizeOf(Model.Species[species.Species]) == Model.Solver.SystemSize;
}
