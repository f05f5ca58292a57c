using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Reads [domain].</summary>
internal static class DomainReader
{
    // Indices pass through doubles in kernels, and share 64 bits with other facts in reports of a failure.
    private const long MostPoints = 1L << 52;

    // About two particles of a usual fluid lie in a cell of this side.
    private const double FluidSpacing = 0.85;

    // Every rank holds all the lines of a stretched axis.
    private const int MostStretchedCells = 1 << 22;

    /// <summary>The number of axes of a box, which must be known before any expression is read.</summary>
    public static int Dimensions(Section root)
    {
        if (root.SettingOf(ModelKeys.Domain) is not { } setting)
        {
            return 0;
        }

        Section domain = root.Open(setting, DomainKeys.OfBox);
        domain.Require(DomainKeys.X);
        if (domain.Has(DomainKeys.Z))
        {
            domain.Require(DomainKeys.Y);
        }

        return DomainKeys.Axes.Count(domain.Has);
    }

    public static Domain Read(Section root, IReadOnlyList<Species> species)
    {
        if (!root.Has(ModelKeys.Domain))
        {
            return new Domain([], root.Location);
        }

        DomainAxis[] axes = Axes(root, axis => BoundaryReader.IsPeriodic(axis, species));
        Region? region = root.Find(DomainKeys.Inside) is { } inside ? Inside(inside) : null;
        return new Domain(axes, root.LocationOf(DomainKeys.Cells), region);
    }

    public static DomainAxis[] Axes(Section root, Func<int, bool> isPeriodic)
    {
        double[][] listed = [.. Enumerable.Range(0, root.Dimensions).Select(axis => ListedLines(root, axis))];
        IReadOnlyList<long> cells = Cells(root, listed);
        if (cells.Aggregate(1.0, (points, count) => points * (count + 1)) > MostPoints)
        {
            throw new InputException(
                root.LocationOf(DomainKeys.Cells),
                $"No memory holds this grid: the limit is {MostPoints:0.0e0} points. Use fewer cells."
            );
        }

        IReadOnlyList<Centering> centering = root.Find(DomainKeys.Centering)?.Value ?? new Centering[root.Dimensions];
        Section? stretch = root.SettingOf(DomainKeys.Stretch) is { } maps
            ? root.Open(maps, [.. DomainKeys.StretchAlong.Take(root.Dimensions)])
            : null;
        return [.. listed.Select(Axis)];

        DomainAxis Axis(double[] lines, int axis)
        {
            var even = new DomainAxis(lines[0], lines[^1], cells[axis], centering[axis], isPeriodic(axis));
            Setting? map = stretch?.SettingOf(DomainKeys.StretchAlong[axis]);
            if (lines.Length == 2)
            {
                return map is null
                    ? even
                    : even with
                    {
                        Lines = new GridLines(Stretch(root.Scope, map, even.Min, even.Max, even.Cells)),
                    };
            }

            if (lines.Length != even.Cells + 1 || map is not null)
            {
                throw new InputException(
                    map?.Location ?? root.LocationOf(DomainKeys.Cells),
                    $"{DomainKeys.Axes[axis]} lists the lines of {lines.Length - 1} cells itself. Give that many cells and no stretch, or only the two ends."
                );
            }

            return even with
            {
                Lines = new GridLines(lines),
            };
        }
    }

    /// <summary>The two ends of an axis, or all its grid lines.</summary>
    public static double[] ListedLines(Section root, int axis)
    {
        Setting setting = root.SettingOf(DomainKeys.Axes[axis])!;
        if (setting.OneOrMany.Count <= 2)
        {
            (double min, double max) = KeyTypes.Interval.Read(root, setting);
            return [min, max];
        }

        double[] lines = [.. setting.OneOrMany.Select(root.Scope.Number)];
        Values.RequireRising(setting, lines);
        return lines;
    }

    private static IReadOnlyList<long> Cells(Section root, double[][] listed)
    {
        // Molecules on surfaces need no grid, and a fluid has a length of its own.
        bool hasFluid = root.Scope.HasFluid;
        if (listed.Any(lines => lines.Length == 2) && !root.Has(SurfaceKeys.Surfaces) && !hasFluid)
        {
            root.Require(DomainKeys.Cells, $"cells = [{string.Join(", ", Enumerable.Repeat(100, root.Dimensions))}]");
        }

        return root.Find(DomainKeys.Cells)?.Value ?? [.. listed.Select(Implied)];

        long Implied(double[] lines) =>
            hasFluid && lines.Length == 2 ? (long)Math.Ceiling((lines[1] - lines[0]) / FluidSpacing) : lines.Length - 1;
    }

    /// <summary>The coordinate as an expression of s, which runs evenly from 0 to 1.</summary>
    private static double[] Stretch(ModelScope scope, Setting map, double min, double max, long cells)
    {
        if (cells > MostStretchedCells)
        {
            throw map.Error($"A stretched axis may have {MostStretchedCells:N0} cells. Use fewer.");
        }

        double[] lines = scope.Tabulate(map, "s", Enumerable.Range(0, (int)cells + 1).Select(i => (double)i / cells));
        if (!(Math.Abs(lines[0] - min) + Math.Abs(lines[^1] - max) <= 1e-9 * (max - min)))
        {
            throw map.Error(
                $"{map.Path} runs from {Wording.Number(lines[0])} to {Wording.Number(lines[^1])} as s goes from 0 to 1. "
                    + $"Make it run from {Wording.Number(min)} to {Wording.Number(max)}, as the axis does."
            );
        }

        lines[0] = min;
        lines[^1] = max;
        Values.RequireRising(map, lines);
        return lines;
    }

    /// <summary>Comparisons become differences, which also tell how near the cut is.</summary>
    private static Region Inside(Given<Expr> inside)
    {
        Expr condition = inside.Value;
        if (condition.DependsOn(Dependence.Time))
        {
            throw inside.Error("domain.inside cannot depend on t. Give a region that stays in place.");
        }

        return new Region(Level(condition), inside.Location);

        static Expr Level(Expr node) =>
            node.Op switch
            {
                Op.Less or Op.LessOrEqual => node[1] - node[0],
                Op.And => Min(Level(node[0]), Level(node[1])),
                Op.Or => Max(Level(node[0]), Level(node[1])),
                Op.Not => -Level(node[0]),
                _ => If(node > 0, 1, -1),
            };
    }
}
