using RDHpc.Expressions;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [domain].</summary>
internal static class DomainKeys
{
    private static readonly ValueShape AxisShape = new ListShape(new NumberShape(), Least: 2);

    public static Key X { get; } =
        new(
            "domain.x",
            KeyRole.Common,
            AxisShape,
            "The first axis is an interval such as `[0, 1]`, or the list of all its grid lines."
        )
        {
            Example = "[0, 1]",
        };

    public static Key Y { get; } =
        new("domain.y", KeyRole.Common, AxisShape, "The second axis is given like `x`, which it needs.")
        {
            Example = "[0, 1]",
        };

    public static Key Z { get; } =
        new("domain.z", KeyRole.Common, AxisShape, "The third axis is given like `y`, which it needs.");

    public static IReadOnlyList<Key> Axes { get; } = [X, Y, Z];

    public static Key<IReadOnlyList<long>> Cells { get; } =
        new(
            "domain.cells",
            KeyRole.Common,
            KeyTypes.Count(least: 1).PerAxis(),
            "This is the number of intervals, for all axes or for each. It is not needed if all grid lines are listed."
        );

    public static Key<IReadOnlyList<Centering>> Centering { get; } =
        new(
            "domain.centering",
            KeyRole.Common,
            KeyTypes.Choice<Centering>().PerAxis(),
            "Values lie at the centres of cells unless this puts them on the nodes, for all axes or for each. Nodes include the walls. A method that needs them takes them, with a note."
        );

    public static Key Boundary { get; } =
        new(
            "domain.boundary",
            KeyRole.Common,
            BoundaryKeys.Shape,
            "These are the [boundary conditions](model-file.md#boundaries) of all species. Without them, no flux passes any wall."
        );

    /// <summary>One for each axis.</summary>
    public static IReadOnlyList<Key> StretchAlong { get; } =
    [
        .. Coordinate.Names.Select(axis => new Key(
            $"domain.stretch.{axis}",
            KeyRole.Common,
            new NumberShape(),
            $"This is the coordinate {axis} as an expression of `s`."
        )),
    ];

    public static Key Stretch { get; } =
        new(
            "domain.stretch",
            KeyRole.Common,
            new TableShape(StretchAlong),
            "This gives grid lines as expressions of `s`, which runs evenly from 0 to 1, as in `{ x = \"s^2\" }`."
        );

    public static Key<Expr> Inside { get; } =
        new(
            "domain.inside",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime),
            "A condition on place, such as `\"x^2 + y^2 < 1\"`, keeps only a [region](finite-differences.md#regions) of the box."
        );

    public static Key<string> Mesh { get; } =
        new(
            "domain.mesh",
            KeyRole.Common,
            KeyTypes.Text,
            "The Gmsh file of a [mesh](finite-elements.md) takes the place of the axes."
        );

    public static Key<string> Graph { get; } =
        new(
            "domain.graph",
            KeyRole.Common,
            KeyTypes.Text,
            "The Matrix Market file or edge list of a [graph](graphs.md) takes the place of the axes. Paths start at the model file."
        );

    public static Key<bool> Weights { get; } =
        new("domain.weights", KeyRole.Common, KeyTypes.Flag, "With `false`, every arc of a graph has the weight 1.")
        {
            Default = true,
        };

    public static Key<bool> Directed { get; } =
        new(
            "domain.directed",
            KeyRole.Common,
            KeyTypes.Flag,
            "This says whether the arcs of a graph have a direction. By default they have, unless the file declares otherwise."
        );

    public static Key<string> Component { get; } =
        new(
            "domain.component",
            KeyRole.Common,
            KeyTypes.Choice("largest", "whole"),
            "With `\"largest\"`, only the largest strong component of a graph is kept. Otherwise a graph that is not strongly connected is refused."
        )
        {
            Default = "whole",
        };

    /// <summary>Those that a domain without a mesh or a graph may have, and the two that would make it one.</summary>
    public static IReadOnlyList<Key> OfBox { get; } =
    [X, Y, Z, Cells, Centering, Boundary, Stretch, Inside, Mesh, Graph];

    public static IReadOnlyList<Key> OfMesh { get; } = [Mesh, Boundary];

    public static IReadOnlyList<Key> OfGraph { get; } = [Graph, Weights, Directed, Component];

    public static IReadOnlyList<Key> All { get; } = [.. OfBox.Union(OfGraph)];
}
