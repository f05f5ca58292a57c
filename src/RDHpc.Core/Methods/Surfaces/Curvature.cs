using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Surfaces;
using RDHpc.Models;
using RDHpc.Solving;

namespace RDHpc.Methods.Surfaces;

/// <summary>Judges steps against how sharply the membranes bend.</summary>
internal sealed class Curvature(Model model, Walker walker, Remarks remarks)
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
    public (double Radius, Point Place)[] Bends { get; } = [.. walker.Scene.Membranes.Zip(walker.Scene.Covers, Bend)];

    /// <summary>The longest step that is accurate with the present parameters.</summary>
    public double Longest(IEnumerable<int> partners) =>
        partners.Min(species => Math.Pow(Chosen * Bends[walker[species].Surface].Radius, 2))
        / (2 * partners.Sum(species => walker[species].Diffusion));

    public void Review(double step, Encounter[] encounters)
    {
        Location place = model.StepLocation();
        foreach (Species species in model.Species)
        {
            Traits own = walker[species.Index];
            double spread = Math.Sqrt(2 * own.Diffusion * step);
            double radius = Bends[own.Surface].Radius;
            Judge(
                spread > Coarse * radius,
                spread > TooLong * radius,
                place,
                $"The step is {(spread > TooLong * radius ? "too long" : "coarse")} for the curvature of {own.Membrane.Name}: {species.Name} moves by {Wording.Number(spread, 3)}, {Describe(own.Surface)}. "
                    + $"Give a time.step below {Wording.Number(Math.Pow(Coarse * radius, 2) / (2 * own.Diffusion), 2)}, or smooth the surface."
            );
        }

        foreach (Encounter encounter in encounters)
        {
            Traits own = walker[encounter.First];
            double ratio = encounter.Range / Bends[own.Surface].Radius;
            Judge(
                ratio > TooWide / 2,
                ratio > TooWide,
                place,
                $"The step is {(ratio > TooWide ? "too long" : "coarse")} for the curvature of {own.Membrane.Name}: pairs of {model.Species[encounter.First].Name} and {model.Species[encounter.Second].Name} "
                    + $"are taken as flat up to {Wording.Number(encounter.Range, 3)} apart, {Describe(own.Surface)}. Give a shorter time.step or a smaller radius."
            );
        }
    }

    /// <summary>The larger principal curvature, from differences of the normal.</summary>
    private static (double, Point) Bend(Membrane membrane, Cover cover)
    {
        double nudge = cover.Size.Largest / 100;
        (double Curvature, Patch Patch)[] sample =
        [
            .. cover
                .Patches.Where((_, i) => i % (cover.Patches.Length / Samples + 1) == 0)
                .Select(patch => (At(patch.Site), patch))
                .OrderByDescending(one => one.Item1),
        ];
        double rare = RareShare * sample.Sum(one => one.Patch.Area);
        (double curvature, Patch sharpest) = sample.First(one => (rare -= one.Patch.Area) <= 0);
        return (1 / curvature, sharpest.Site.Place);

        double At(Site site)
        {
            Point u = site.Tangent(default);
            Point v = site.Normal.Cross(site.Tangent(default));
            Point alongU = Turn(u);
            Point alongV = Turn(v);
            return Math.Abs(alongU.Dot(u) + alongV.Dot(v)) / 2
                + double.Hypot((alongU.Dot(u) - alongV.Dot(v)) / 2, alongU.Dot(v));

            Point Turn(Point tangent) => (membrane.SiteAt(site.Place + nudge * tangent).Normal - site.Normal) / nudge;
        }
    }

    private string Describe(int surface) =>
        $"but it bends with a radius of {Wording.Number(Bends[surface].Radius, 3)} near ({string.Join(", ", Enumerable.Range(0, 3).Select(axis => Wording.Number(Bends[surface].Place[axis], 3)))})";

    private void Judge(bool isCoarse, bool isTooLong, Location place, string message)
    {
        if (isTooLong && !model.Solver.AllowUnstable)
        {
            throw new InputException(place, message);
        }

        if (isCoarse)
        {
            remarks.Warn("curvature", $"{place}: {message}");
        }
    }
}
