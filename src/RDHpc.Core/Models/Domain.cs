using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Graphs;
using RDHpc.Models.Meshes;

namespace RDHpc.Models;

/// <summary>The part of a box where a function of place is positive.</summary>
internal sealed record Region(Expr Level, Location Location);

/// <summary>A box, a region of it, a mesh or a graph. With no axes it is one well-mixed volume.</summary>
internal sealed record Domain(IReadOnlyList<DomainAxis> Axes, Location Location, Region? Region = null)
{
    public int Dimensions => Axes.Count;

    public Mesh? Mesh { get; init; }

    public Network? Graph { get; init; }
}

internal enum Centering
{
    Cell,
    Node,
}

/// <param name="Cells">The number of intervals.</param>
/// <param name="Lines">Null if they are all alike.</param>
internal sealed record DomainAxis(
    double Min,
    double Max,
    long Cells,
    Centering Centering,
    bool Periodic,
    GridLines? Lines = null
)
{
    public double Length => Max - Min;

    /// <summary>True if values lie on the two walls themselves.</summary>
    public bool HasWallNodes => Centering == Centering.Node && !Periodic;

    /// <summary>The number of values along the axis.</summary>
    public long Points => HasWallNodes ? Cells + 1 : Cells;

    public DomainAxis WithCells(long cells) => this with { Cells = cells, Lines = Lines?.Resample(cells) };
}

/// <summary>One of the up to six faces of a box.</summary>
internal sealed record Side(int Axis, bool IsMax)
{
    /// <summary>The direction of the outward normal along the axis.</summary>
    public int Outward => IsMax ? 1 : -1;

    /// <summary>The place in lists that hold x_min, x_max, y_min and so on.</summary>
    public int Index => 2 * Axis + (IsMax ? 1 : 0);

    public static Side[] Of(int axis) => [new(axis, false), new(axis, true)];

    public static IEnumerable<Side> All(int dimensions) => Enumerable.Range(0, dimensions).SelectMany(Of);

    public override string ToString() => $"{"xyz"[Axis]}_{(IsMax ? "max" : "min")}";
}
