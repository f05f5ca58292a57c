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
    (Point Position, double Charge)[] Samples,
    double Area,
    (double Minimum, double Maximum) Friction
)
{
    private const int PerCell = 4;

    public double Total { get; } = Samples.Sum(sample => sample.Charge);

    public double Mean => Total / Area;

    public static SampledWall Of(SoftWall wall, SimulationBox simulationBox, Scalars scalars)
    {
        int normal = wall.Side.Axis;
        var formula = new PlaceFormula(scalars, wall.Charge, wall.Friction);
        var counts = Index3.From(axis => axis == normal ? 1 : PerCell * simulationBox.Domain.Axes[axis].Cells);
        double area = simulationBox.Size.X * simulationBox.Size.Y * simulationBox.Size.Z / simulationBox.Size[normal];
        double minimum = double.PositiveInfinity;
        double maximum = 0;
        double end = wall.Side.IsMax ? 1 : 0;
        List<(Point, double)> samples = [];
        foreach (Index3 index in Box.OfSize(counts).Points)
        {
            var position = Point.From(axis =>
                simulationBox.Min[axis]
                + simulationBox.Size[axis] * (axis == normal ? end : (index[axis] + 0.5) / counts[axis])
            );
            ReadOnlySpan<double> values = formula.At(position);
            if (!double.IsFinite(values[0] + values[1]) || values[1] < 0)
            {
                throw new InputException(
                    wall.Section.KeyLocation,
                    $"At {simulationBox.Describe(position)} the wall's charge is {Wording.Number(values[0])} and its friction {Wording.Number(values[1])}. Make both finite, and the friction at least 0."
                );
            }

            samples.Add((position, values[0] * area / Box.OfSize(counts).Count));
            minimum = Math.Min(minimum, values[1]);
            maximum = Math.Max(maximum, values[1]);
        }

        return new(wall.Side, [.. samples], area, (minimum, maximum));
    }
}
