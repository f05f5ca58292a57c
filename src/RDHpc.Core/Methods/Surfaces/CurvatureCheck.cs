using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Surfaces;
using RDHpc.Models;
using RDHpc.Solving;

namespace RDHpc.Methods.Surfaces;

/// <summary>Judges steps against how sharply the membranes bend.</summary>
internal sealed class CurvatureCheck(Model model, MembraneWalk walk, Remarks remarks)
{
    // A step's √(2DΔt), in radii of curvature.
    private const double Chosen = 0.05;
    private const double Coarse = 0.2;
    private const double TooLong = 0.5;

    // A pair's range, in the same.
    private const double TooWide = 1.2;

    // Bends that are sharper than all but this share of a membrane are left to the projection to cope with.
    private const double RareShare = 0.01;
    private const int Samples = 4000;

    /// <summary>For each surface, the least radius of curvature, and where it is.</summary>
    public (double Radius, Point Position)[] SharpestBends { get; } =
    [.. walk.Geometry.Membranes.Zip(walk.Geometry.Bands, SharpestBend)];

    /// <summary>The longest step that is accurate with the present parameters.</summary>
    public double LongestStep(IEnumerable<int> partners) =>
        partners.Min(species => Math.Pow(Chosen * SharpestBends[walk[species].Surface].Radius, 2))
        / (2 * partners.Sum(species => walk[species].Diffusion));

    public void Review(double step, Encounter[] encounters)
    {
        Location location = model.StepLocation();
        foreach (Species species in model.Species)
        {
            SpeciesProperties own = walk[species.Index];
            double spread = Math.Sqrt(2 * own.Diffusion * step);
            double radius = SharpestBends[own.Surface].Radius;
            Report(
                spread > Coarse * radius,
                spread > TooLong * radius,
                location,
                $"The step is {(spread > TooLong * radius ? "too long" : "coarse")} for the curvature of {own.Membrane.Name}: {species.Name} moves by {Wording.Number(spread, 3)}, {Describe(own.Surface)}. "
                    + $"Give a time.step below {Wording.Number(Math.Pow(Coarse * radius, 2) / (2 * own.Diffusion), 2)}, or smooth the surface."
            );
        }

        foreach (Encounter encounter in encounters)
        {
            SpeciesProperties own = walk[encounter.First];
            double ratio = encounter.Range / SharpestBends[own.Surface].Radius;
            Report(
                ratio > TooWide / 2,
                ratio > TooWide,
                location,
                $"The step is {(ratio > TooWide ? "too long" : "coarse")} for the curvature of {own.Membrane.Name}: pairs of {model.Species[encounter.First].Name} and {model.Species[encounter.Second].Name} "
                    + $"are taken as flat up to {Wording.Number(encounter.Range, 3)} apart, {Describe(own.Surface)}. Give a shorter time.step or a smaller radius."
            );
        }
    }

    /// <summary>The larger principal curvature, from differences of the normal.</summary>
    private static (double, Point) SharpestBend(Membrane membrane, NarrowBand band)
    {
        double nudge = band.Size.Largest / 100;
        (double Curvature, QuadraturePoint QuadraturePoint)[] sample =
        [
            .. band
                .Quadrature.Where((_, i) => i % (band.Quadrature.Length / Samples + 1) == 0)
                .Select(node => (At(node.Point), node))
                .OrderByDescending(one => one.Item1),
        ];
        double rare = RareShare * sample.Sum(one => one.QuadraturePoint.Area);
        int sharpest = 0;
        rare -= sample[0].QuadraturePoint.Area;
        while (rare > 0)
        {
            sharpest++;
            rare -= sample[sharpest].QuadraturePoint.Area;
        }

        return (1 / sample[sharpest].Curvature, sample[sharpest].QuadraturePoint.Point.Position);

        double At(SurfacePoint point)
        {
            Point u = point.Tangent(default);
            Point v = point.Normal.Cross(point.Tangent(default));
            Point alongU = NormalDerivative(u);
            Point alongV = NormalDerivative(v);
            return Math.Abs(alongU.Dot(u) + alongV.Dot(v)) / 2
                + double.Hypot((alongU.Dot(u) - alongV.Dot(v)) / 2, alongU.Dot(v));

            Point NormalDerivative(Point tangent) =>
                (membrane.PointAt(point.Position + nudge * tangent).Normal - point.Normal) / nudge;
        }
    }

    private string Describe(int surface) =>
        $"but it bends with a radius of {Wording.Number(SharpestBends[surface].Radius, 3)} near ({string.Join(", ", Enumerable.Range(0, 3).Select(axis => Wording.Number(SharpestBends[surface].Position[axis], 3)))})";

    private void Report(bool isCoarse, bool isTooLong, Location location, string message)
    {
        if (isTooLong && !model.Solver.AllowUnstable)
        {
            throw new InputException(location, message);
        }

        if (isCoarse)
        {
            remarks.Warn("curvature", $"{location}: {message}");
        }
    }
}
