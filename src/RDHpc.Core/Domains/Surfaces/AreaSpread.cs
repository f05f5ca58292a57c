using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>
/// Draws a species' places on its membrane, in proportion to area times an expression, where it may be.
/// </summary>
internal sealed class AreaSpread(
    Scene scene,
    Space space,
    Species species,
    Expr expression,
    Scalars scalars,
    Func<Site, bool> allows
) : ISpread
{
    private readonly PlaceFormula density = new(scalars, expression);
    private readonly int own = species.Molecule!.Surface;
    private Cover? cover;

    // A bound on the density in each cell, and the running sum of those.
    private double[] bounds = [];
    private double[] running = [];

    private Membrane Membrane => scene.Membranes[own];

    public double Measure()
    {
        if (expression.IsZero)
        {
            return 0;
        }

        density.Refresh();
        cover = expression.DependsOn(Dependence.Space)
            ? cover is not null && !expression.DependsOn(Dependence.Parameters)
                ? cover
                : scene.CoverOf(own, (low, high) => !(density.Range(low, high) is { Low: >= 0, High: <= 0 }))
            : scene.Covers[own];
        double total = 0;
        bounds =
        [
            .. cover
                .Cells.Select(cover.Corner)
                .Select(low =>
                    density.Range(low, low + cover.Size).High is var most && double.IsFinite(most)
                        ? Math.Max(most, 0)
                        : throw Failure(low, "has no bound near")
                ),
        ];
        running = [.. bounds.Select(bound => total += bound)];
        double amount = cover
            .Patches.Where(patch => allows(patch.Site))
            .Sum(patch => patch.Area * At(patch.Site.Place));
        if (
            amount > 0
            || (species.Count is null && !expression.DependsOn(Dependence.Space) && At(default) == 0)
            || species.Count == 0
        )
        {
            return amount;
        }

        throw new InputException(
            species.LocationOf("initial"),
            $"The start region of {species.Name} is empty: it holds no part of {Membrane.Name} where the molecule may be. Make initial positive on the surface, and check the heights."
        );
    }

    public bool TryDraw(ref RandomStream random, out Point point)
    {
        int found = Array.BinarySearch(running, random.NextUniform() * running[^1]);
        int cell = found < 0 ? ~found : found;
        Point faces = cover!.FaceAreas;
        double face = random.NextUniform() * (faces.X + faces.Y + faces.Z);
        int axis =
            face < faces.X ? 0
            : face < faces.X + faces.Y ? 1
            : 2;
        Site? cut = cover.Cut(
            cover.Cells[cell],
            axis,
            new(random.NextUniform(), random.NextUniform(), random.NextUniform())
        );
        point = space.Fold(cut?.Place ?? default);
        return cut is { } site
            && random.NextUniform() * bounds[cell] < Math.Abs(site.Normal[axis]) * At(site.Place)
            && Membrane.TryProject(site.Place, 0, out _)
            && allows(site);
    }

    /// <summary>Coordinates may have been rounded.</summary>
    public Point Settle(Point given)
    {
        if (
            Membrane.TryProject(given, scene.Covers[own].Size.Largest, out Site site) is var isOn
            && isOn
            && allows(site)
        )
        {
            return space.Fold(site.Place);
        }

        throw new InputException(
            species.LocationOf("position"),
            isOn
                ? $"A molecule of {species.Name} cannot be here, since the gap does not suit its heights. Choose another point."
                : $"This point is not on {Membrane.Name}. Choose one that is."
        );
    }

    private double At(Point place)
    {
        if (density.At(place)[0] is var value && value >= 0)
        {
            return value;
        }

        throw Failure(place, $"is {Wording.Number(value)} at");
    }

    private InputException Failure(Point place, string what) =>
        new(
            species.LocationOf("initial"),
            $"This {what} {space.Describe(place)}. For particles it must be finite and not negative."
        );
}
