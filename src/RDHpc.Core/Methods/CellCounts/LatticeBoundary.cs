using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// What one species meets towards one side of a site: a wall of the box, the edge of the region, or neither. Every
/// formula is 0 where there is neither.
/// </summary>
internal sealed record LatticeBoundary(CountFormulas Lattice, Species Species, Side Side)
{
    public Index3 Crossing => default(Index3).With(Side.Axis, Side.Outward);

    public Expr IsHere => Lattice.IsBlocked(Side);

    /// <summary>True for a node on the wall. It has half a cell, so that a move outwards is one inwards.</summary>
    public Expr IsMirror => Lattice.Grid[Side.Axis].HasWallNodes ? Lattice.Grid.IsAt(Side) : 0;

    /// <summary>True if a reservoir lies past the site.</summary>
    public Expr IsOpen => Of((wall, isOnSite) => wall is Dirichlet && !isOnSite ? 1 : 0);

    /// <summary>The count that the site would have at the wall's value.</summary>
    public Expr Reservoir => Of((wall, _) => wall is Dirichlet ? OnFace(wall.Data) * Lattice.Size : 0);

    /// <summary>The particles per time that a given flux or derivative brings in.</summary>
    public Expr Influx => Of((wall, isOnSite) => OnFace(InwardFlux(wall, isOnSite)) * Lattice.Size / Depth(isOnSite));

    /// <summary>The rate at which that flux takes up a further particle.</summary>
    public Expr Uptake =>
        Of((wall, isOnSite) => Max(-OnFace(InwardFlux(wall, isOnSite).Partial(Species.Symbol)), 0) / Depth(isOnSite));

    /// <summary>D on the wall, with the wall's values where it has any.</summary>
    public Expr Diffusion =>
        Of((wall, _) => OnFace(Species.Diffusion[Side.Axis].Substitute(symbol => GivenValue(wall, symbol))));

    /// <summary>The expressions of the model that moves towards this side depend on.</summary>
    public IEnumerable<Expr> Coefficients =>
        [
            Species.Diffusion[Side.Axis],
            Species.Velocity[Side.Axis],
            .. Boundaries.Select(wall => InwardFlux(wall, isOnSite: true)),
        ];

    public IEnumerable<CoefficientBound> Bounds =>
        [
            new(
                Lattice.Translate(Species.Diffusion[Side.Axis], 3),
                0,
                "diffusion",
                Species.LocationOf(Models.Terms.Diffusion.Key)
            ),
            new(Diffusion, 0, "diffusion on the wall", Species.LocationOf(Models.Terms.Diffusion.Key)),
            new(
                Lattice.Translate(Species.Velocity[Side.Axis], 3),
                double.MinValue,
                "velocity",
                Species.LocationOf(Advection.Key)
            ),
            .. Boundaries.Select(wall => new CoefficientBound(
                Of((one, _) => one == wall ? OnFace(wall.Data) : 0),
                wall is Dirichlet && !Lattice.IsContinuous ? 0 : double.MinValue,
                "wall condition",
                wall.Location
            )),
        ];

    private BoundaryCondition Box => Species.Boundaries[Side.Index];

    private IEnumerable<BoundaryCondition> Boundaries =>
        Lattice.Model.Domain.Region is null ? [Box] : [Box, Species.Cut];

    /// <summary>True for a node on a wall with a value. Its count is drawn afresh after each step.</summary>
    public static Expr IsPinned(CountFormulas lattice, Species species) =>
        Any(Pinning(lattice, species).Select(wall => wall.IsMirror));

    /// <summary>The mean count of such a node.</summary>
    public static Expr Pinned(CountFormulas lattice, Species species) =>
        Pinning(lattice, species).Aggregate(Expr.Zero, (other, wall) => If(wall.IsMirror, wall.Reservoir, other));

    public static LatticeBoundary[] Around(CountFormulas lattice, Species species, IEnumerable<int> axes) =>
        [.. axes.SelectMany(Side.Of).Select(side => new LatticeBoundary(lattice, species, side))];

    private static IEnumerable<LatticeBoundary> Pinning(CountFormulas lattice, Species species) =>
        Around(lattice, species, lattice.Grid.Axes).Where(wall => wall.Box is Dirichlet);

    private Expr Of(Func<BoundaryCondition, bool, Expr> onWall) =>
        If(
            Lattice.Grid.IsAt(Side),
            onWall(Box, Lattice.Grid[Side.Axis].HasWallNodes),
            If(Lattice.IsCut(Side), onWall(Species.Cut, false), 0)
        );

    private Expr OnFace(Expr expression) => Lattice.OnFace(expression, Side);

    private double Depth(bool isOnSite) => Lattice.Grid.Spacing(Side.Axis) / (isOnSite ? 2 : 1);

    /// <summary>For a species that has a Dirichlet condition on the same wall, its value there.</summary>
    private Expr? GivenValue(BoundaryCondition own, Symbol symbol)
    {
        if (symbol is not Concentration concentration)
        {
            return null;
        }

        Species other = Lattice.Model.Species[concentration.Species];
        BoundaryCondition wall = ReferenceEquals(own, Box) ? other.Boundaries[Side.Index] : other.Cut;
        return wall is Dirichlet ? wall.Data : null;
    }

    /// <summary>
    /// Inwards, drift included. It is linearised about the site, and taken at the value on the wall for which diffusion
    /// over half a cell, and upwind drift, carry the same.
    /// </summary>
    private Expr InwardFlux(BoundaryCondition wall, bool isOnSite)
    {
        Expr diffusion = Species.Diffusion[Side.Axis];
        Expr outwards = Side.Outward * Species.Velocity[Side.Axis];
        Expr flux = wall switch
        {
            Flux => wall.Data,
            DerivativeCondition => diffusion * wall.Data - outwards * Species.Symbol,
            _ => 0,
        };
        Expr slope = flux.Partial(Species.Symbol);
        Expr conductance = diffusion / (Lattice.Grid.Spacing(Side.Axis) / 2) + Abs(slope) + Max(-outwards, 0);
        if (isOnSite || slope.IsZero)
        {
            return flux;
        }

        return flux + slope * If(conductance > 0, (flux + outwards * Species.Symbol) / conductance, 0);
    }
}
