using RDHpc.Domains.Particles;

namespace RDHpc.Domains.Surfaces;

/// <summary>Checks that molecules can live on the membranes as they have been placed.</summary>
internal sealed class MembraneChecks(MembraneGeometry geometry, SimulationBox simulationBox)
{
    /// <summary>Refuses membranes that cut each other, or that do not go on past a periodic end.</summary>
    public void RequireValid()
    {
        foreach ((int own, int other) in geometry.Pairs)
        {
            SurfacePoint[] beyond =
            [
                .. geometry
                    .Bands[own]
                    .Quadrature.Select(node => node.Point)
                    .Where(point =>
                        geometry.Membranes[other].LevelSet.At(point.Position) < 0 != geometry.IsWithin(own, other)
                    )
                    .Take(1),
                .. geometry.Narrowest(own, other, _ => true) is { Gap: <= 0 } narrowest
                    ? [narrowest.Point]
                    : Array.Empty<SurfacePoint>(),
            ];
            if (beyond.Length > 0)
            {
                throw geometry
                    .Surfaces[Math.Max(own, other)]
                    .Section.Error(
                        $"The surfaces {geometry.Surfaces[own].Name} and {geometry.Surfaces[other].Name} intersect near {simulationBox.Describe(beyond[0].Position)}. "
                            + "Move them apart, or give them a gap under [[contacts]]."
                    );
            }
        }

        for (int own = 0; own < geometry.Count; own++)
        {
            RequirePeriodic(own);
        }
    }

    private void RequirePeriodic(int own)
    {
        foreach (int axis in simulationBox.Axes.Where(simulationBox.IsPeriodic))
        {
            if (geometry.Bands[own].Quadrature.Any(node => IsBrokenAtPeriodicEnd(own, axis, node.Point)))
            {
                throw geometry
                    .Surfaces[own]
                    .Section.Error(
                        $"The surface {geometry.Surfaces[own].Name} does not meet itself across the periodic ends of {"xyz"[axis]}. Make it periodic, or give that axis walls."
                    );
            }
        }
    }

    private bool IsBrokenAtPeriodicEnd(int own, int axis, in SurfacePoint point)
    {
        Point displacement = geometry.Bands[own].Size.Largest * point.Tangential(Point.Unit(axis));
        double middle = simulationBox.Min[axis] + simulationBox.Size[axis] / 2;
        bool isNearEnd = Math.Abs(point.Position[axis] - middle) > simulationBox.Size[axis] / 2 - displacement.Length;
        double outwards = point.Position[axis] > middle ? 1 : -1;
        return isNearEnd
            && geometry.Membranes[own].TryStep(point, outwards * displacement, out SurfacePoint past)
            && !geometry
                .Membranes[own]
                .TryProject(simulationBox.Wrap(past.Position), 1e-3 * displacement.Length, out _);
    }
}
