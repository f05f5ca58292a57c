using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Methods.Electrolytes;

/// <summary>A wall as points, some to each cell of the mesh, with the charge that each stands for.</summary>
/// <param name="Friction">The least and the largest at those points, at the start.</param>
internal sealed record SampledWall(
    Side Side,
    (Point Place, double Charge)[] Samples,
    double Area,
    (double Least, double Most) Friction
)
{
    private const int PerCell = 4;

    public double Total { get; } = Samples.Sum(sample => sample.Charge);

    public double Mean => Total / Area;

    public static SampledWall Of(SoftWall wall, Space space, Scalars scalars)
    {
        int normal = wall.Side.Axis;
        var formula = new PlaceFormula(scalars, wall.Charge, wall.Friction);
        var counts = Index3.From(axis => axis == normal ? 1 : PerCell * space.Domain.Axes[axis].Cells);
        double area = space.Size.X * space.Size.Y * space.Size.Z / space.Size[normal];
        double least = double.PositiveInfinity;
        double most = 0;
        List<(Point, double)> samples = [];
        foreach (Index3 index in Box.OfSize(counts).Points)
        {
            var place = Point.From(axis =>
                space.Min[axis]
                + space.Size[axis]
                    * (
                        axis != normal ? (index[axis] + 0.5) / counts[axis]
                        : wall.Side.IsMax ? 1
                        : 0
                    )
            );
            ReadOnlySpan<double> values = formula.At(place);
            if (!double.IsFinite(values[0] + values[1]) || values[1] < 0)
            {
                throw new InputException(
                    wall.Settings.KeyLocation,
                    $"At {space.Describe(place)} the wall's charge is {Wording.Number(values[0])} and its friction {Wording.Number(values[1])}. Make both finite, and the friction at least 0."
                );
            }

            samples.Add((place, values[0] * area / Box.OfSize(counts).Count));
            least = Math.Min(least, values[1]);
            most = Math.Max(most, values[1]);
        }

        return new(wall.Side, [.. samples], area, (least, most));
    }
}
