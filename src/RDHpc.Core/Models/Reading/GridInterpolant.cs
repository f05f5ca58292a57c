using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Values on a grid as an expression of place: multilinear between the points, and constant beyond the outermost.</summary>
internal static class GridInterpolant
{
    // Rounding to 2⁻³⁰ of a spacing makes a point of the same grid meet its own value exactly.
    private const double Snap = 3 << 21;

    /// <param name="values">With x fastest.</param>
    /// <param name="places">The rising coordinates along each axis.</param>
    public static Expr Of(double[] values, double[][] places)
    {
        Func<Expr, Expr> value = LookupTables.Of(values);
        Expr[] positions = [.. places.Select((axis, i) => axis.Length == 1 ? 0 : Position(axis, new Coordinate(i)))];
        return Interpolate(places.Length - 1, 0);

        Expr Interpolate(int axis, Expr index)
        {
            if (axis < 0)
            {
                return value(index);
            }

            int count = places[axis].Length;
            Expr below = Floor(positions[axis]);
            Expr share = Min(Max(positions[axis] - below, 0), 1);
            return (1 - share) * Interpolate(axis - 1, index * count + below)
                + share * Interpolate(axis - 1, index * count + Min(below + 1, count - 1));
        }
    }

    /// <summary>How far along some rising places a coordinate is, in their numbers.</summary>
    private static Expr Position(double[] places, Expr coordinate)
    {
        int last = places.Length - 1;
        double spacing = (places[^1] - places[0]) / last;
        bool isUneven = places
            .Index()
            .Any(place => Math.Abs(place.Item - places[0] - place.Index * spacing) > 1e-10 * spacing);
        Expr exact = isUneven ? Bisect(places, coordinate) : (coordinate - places[0]) * (1 / spacing);
        Expr inside = Min(Max(exact, 0), last);
        return last < Snap / 3 ? inside + Snap - Snap : inside;
    }

    /// <summary>A binary search without branches.</summary>
    private static Expr Bisect(double[] places, Expr coordinate)
    {
        int last = places.Length - 1;
        Func<Expr, Expr> at = LookupTables.Of(places);
        Expr below = 0;
        for (int stride = 1 << int.Log2(last); stride > 0; stride /= 2)
        {
            below += If(below + stride < last & at(below + stride) <= coordinate, stride, 0);
        }

        return below + (coordinate - at(below)) / (at(below + 1) - at(below));
    }
}
