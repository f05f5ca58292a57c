using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;

namespace RDHpc.Domains.Grids;

internal enum AxisQuantity
{
    Coordinate,

    /// <summary>One over the distance to the next point.</summary>
    InverseGap,

    /// <summary>One over the length that a point stands for.</summary>
    InverseSpan,
}

/// <summary>
/// The geometry of a stretched axis, by index. Past a wall the points are mirrored, so a node on it has the span of a
/// whole cell.
/// </summary>
internal sealed record AxisTable(DomainAxis Line, int Axis, AxisQuantity Quantity) : IndexTable(Axis)
{
    private IReadOnlyList<double> Lines => Line.Lines!.Values;

    public Element Element => new Port("axis", Symbol.Along(Axis), Table: this)[0];

    public override double At(long index) => Compute(Line.Periodic ? Wrap(index) : index);

    private double Compute(long index) =>
        Quantity switch
        {
            AxisQuantity.Coordinate => Position(index),
            AxisQuantity.InverseGap => 1 / (Position(index + 1) - Position(index)),
            _ => InverseSpan(index),
        };

    private double InverseSpan(long index)
    {
        if (Line.Lines!.Weights is { } weights)
        {
            // The quadrature weight of a node on a wall covers only the inner half of its span.
            double share = index % Line.Cells == 0 ? 0.5 : 1;
            return share / weights.ElementAtOrDefault((int)index);
        }

        if (Line.Centering == Centering.Cell)
        {
            return 1 / (Edge(index + 1) - Edge(index));
        }

        return 2 / (Edge(index + 1) - Edge(index - 1));
    }

    private long Wrap(long index) => (index % Line.Cells + Line.Cells) % Line.Cells;

    private double Position(long index) =>
        Line.Centering == Centering.Cell ? (Edge(index) + Edge(index + 1)) / 2 : Edge(index);

    private double Edge(long index)
    {
        if (index >= 0 && index <= Line.Cells)
        {
            return Lines[(int)index];
        }

        if (Line.Periodic)
        {
            return Lines[(int)Wrap(index)] + (index - Wrap(index)) / Line.Cells * Line.Length;
        }

        if (index < 0)
        {
            return 2 * Line.Min - Edge(-index);
        }

        return 2 * Line.Max - Edge(2 * Line.Cells - index);
    }
}
