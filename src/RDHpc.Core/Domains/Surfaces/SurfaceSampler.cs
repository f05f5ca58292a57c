using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>
/// Draws a species' positions on its membrane by rejection, in proportion to area times an expression, where it may be.
/// </summary>
internal sealed class SurfaceSampler(
    MembraneGeometry geometry,
    SimulationBox simulationBox,
    Species species,
    Expr expression,
    Scalars scalars,
    Func<SurfacePoint, bool> allows
) : IPositionSampler
{
    private readonly PlaceFormula density = new(scalars, expression);
    private readonly int own = Molecule.Of(species).Surface;
    private NarrowBand? band;

    // A bound on the density in each cell, and the running sum of those.
    private double[] bounds = [];
    private double[] cumulative = [];

    private Membrane Membrane => geometry.Membranes[own];

    public double Measure()
    {
        if (expression.IsZero)
        {
            return 0;
        }

        density.Refresh();
        band = BandForDensity();
        bounds = [.. band.Cells.Select(band.Corner).Select(low => BoundIn(low, low + band.Size))];
        cumulative = new double[bounds.Length];
        double total = 0;
        for (int cell = 0; cell < bounds.Length; cell++)
        {
            total += bounds[cell];
            cumulative[cell] = total;
        }

        double amount = band
            .Quadrature.Where(node => allows(node.Point))
            .Sum(node => node.Area * At(node.Point.Position));
        if (
            amount > 0
            || (species.Count is null && !expression.DependsOn(Dependence.Space) && At(default) == 0)
            || species.Count == 0
        )
        {
            return amount;
        }

        throw new InputException(
            species.LocationOf(SpeciesKeys.Initial),
            $"The start region of {species.Name} is empty: it holds no part of {Membrane.Name} where the molecule may be. Make initial positive on the surface, and check the heights."
        );
    }

    public bool TryDraw(ref RandomStream random, out Point point)
    {
        int found = Array.BinarySearch(cumulative, random.NextUniform() * cumulative[^1]);
        int cell = found < 0 ? ~found : found;
        Point faces = band!.FaceAreas;
        double face = random.NextUniform() * (faces.X + faces.Y + faces.Z);
        int axis = 2;
        if (face < faces.X)
        {
            axis = 0;
        }
        else if (face < faces.X + faces.Y)
        {
            axis = 1;
        }

        SurfacePoint? cut = band.Cut(
            band.Cells[cell],
            axis,
            new(random.NextUniform(), random.NextUniform(), random.NextUniform())
        );
        point = simulationBox.Fold(cut?.Position ?? default);
        return cut is { } onMembrane
            && random.NextUniform() * bounds[cell] < Math.Abs(onMembrane.Normal[axis]) * At(onMembrane.Position)
            && Membrane.TryProject(onMembrane.Position, 0, out _)
            && allows(onMembrane);
    }

    /// <summary>Coordinates may have been rounded.</summary>
    public Point Project(Point given)
    {
        bool isOn = Membrane.TryProject(given, geometry.Bands[own].Size.Largest, out SurfacePoint onMembrane);
        if (isOn && allows(onMembrane))
        {
            return simulationBox.Fold(onMembrane.Position);
        }

        throw new InputException(
            species.LocationOf(SpeciesKeys.Position),
            isOn
                ? $"A molecule of {species.Name} cannot be here, since the gap does not suit its heights. Choose another point."
                : $"This point is not on {Membrane.Name}. Choose one that is."
        );
    }

    /// <summary>
    /// A density that varies gets a band of its own, over the part of the membrane where it is not 0.
    /// </summary>
    private NarrowBand BandForDensity()
    {
        if (!expression.DependsOn(Dependence.Space))
        {
            return geometry.Bands[own];
        }

        if (band is not null && !expression.DependsOn(Dependence.Parameters))
        {
            return band;
        }

        return geometry.BandOf(own, (low, high) => density.Range(low, high) is not { Low: >= 0, High: <= 0 });
    }

    private double BoundIn(Point low, Point high)
    {
        double maximum = density.Range(low, high).High;
        if (!double.IsFinite(maximum))
        {
            throw Failure(low, "has no bound near");
        }

        return Math.Max(maximum, 0);
    }

    private double At(Point position)
    {
        double value = density.At(position)[0];
        if (value >= 0)
        {
            return value;
        }

        throw Failure(position, $"is {Wording.Number(value)} at");
    }

    private InputException Failure(Point position, string what) =>
        new(
            species.LocationOf(SpeciesKeys.Initial),
            $"This {what} {simulationBox.Describe(position)}. For particles it must be finite and not negative."
        );
}
