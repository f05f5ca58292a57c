using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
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

    /// <summary>The number of axes, which must be known before any expression is read.</summary>
    public static int Dimensions(Setting? domain)
    {
        if (domain is null)
        {
            return 0;
        }

        domain
            .Only("x", "y", "z", "cells", "centering", "boundary", "stretch", "inside", "mesh", "graph")
            .Require("x", "x = [0, 1]");
        if (domain["z"] is not null)
        {
            domain.Require("y", "y = [0, 1]");
        }

        return Coordinate.Names.Count(axis => domain[axis] is not null);
    }

    public static Domain Read(ModelScope scope, Setting root, IReadOnlyList<Species> species) =>
        root["domain"] is { } domain
            ? new(
                Axes(scope, root, axis => BoundaryReader.IsPeriodic(axis, species)),
                (domain["cells"] ?? domain).Location,
                domain["inside"] is { } inside ? Inside(scope, inside) : null
            )
            : new([], root.Location);

    public static DomainAxis[] Axes(ModelScope scope, Setting root, Func<int, bool> isPeriodic)
    {
        Setting domain = root["domain"]!;
        string[] names = [.. Coordinate.Names.Take(scope.Dimensions)];
        double[]?[] listed =
        [
            .. names.Select(name =>
                domain[name]!.OneOrMany.Count > 2
                    ? Rising(domain[name]!, [.. domain[name]!.OneOrMany.Select(scope.Number)])
                    : null
            ),
        ];
        // Molecules on surfaces need no grid, and a fluid has a length of its own.
        bool hasFluid = ElectrolyteReader.HasFluid(root);
        Setting? cells =
            listed.Contains(null) && root["surfaces"] is null && !hasFluid
                ? domain.Require("cells", $"cells = [{string.Join(", ", Enumerable.Repeat(100, scope.Dimensions))}]")
                : domain["cells"];
        long[] counts = cells is null
            ?
            [
                .. names.Zip(listed, (name, lines) =>
                    lines?.Length - 1L
                    ?? (
                        hasFluid && Interval(scope, domain[name]!) is var (min, max)
                            ? (long)Math.Ceiling((max - min) / FluidSpacing)
                            : 1
                    )
                ),
            ]
            : scope.PerAxis(cells, count => scope.Whole(count, least: 1));
        if (counts.Aggregate(1.0, (points, count) => points * (count + 1)) > MostPoints)
        {
            throw (cells ?? domain).Error(
                $"No memory holds this grid: the limit is {MostPoints:0.0e0} points. Use fewer cells."
            );
        }

        Centering[] centering = domain["centering"] is { } given
            ? scope.PerAxis(given, word => word.Choice<Centering>())
            : new Centering[scope.Dimensions];
        Setting stretch = domain.Section("stretch").Only(names);
        return [.. names.Select(Axis)];

        DomainAxis Axis(string name, int axis)
        {
            if (listed[axis] is { } all && (all.Length != counts[axis] + 1 || stretch[name] is not null))
            {
                throw (stretch[name] ?? cells!).Error(
                    $"domain.{name} lists the lines of {all.Length - 1} cells itself. Give that many cells and no stretch, or only the two ends."
                );
            }

            (double min, double max) = listed[axis] is [var first, .., var last]
                ? (first, last)
                : Interval(scope, domain[name]!);
            double[]? lines = listed[axis]
                ?? (stretch[name] is { } map ? Stretch(scope, map, min, max, counts[axis]) : null);
            return new(
                min,
                max,
                counts[axis],
                centering[axis],
                isPeriodic(axis),
                lines is null ? null : new GridLines(lines)
            );
        }
    }

    public static (double Min, double Max) Interval(ModelScope scope, Setting setting)
    {
        if (setting.Value is not Sequence { Items: [var low, var high] })
        {
            throw setting.WrongKind("two numbers, as in [0, 1]");
        }

        double min = scope.Number(low);
        double max = scope.Number(high);
        if (min < max && double.IsFinite(max - min))
        {
            return (min, max);
        }

        throw setting.Error(
            $"{setting.Path} runs from {Wording.Number(min)} to {Wording.Number(max)}. "
                + "Give an interval of finite, positive length, the lower end first."
        );
    }

    /// <summary>Refuses numbers that do not rise.</summary>
    public static double[] Rising(Setting setting, double[] values)
    {
        int fall = Enumerable.Range(1, values.Length - 1).FirstOrDefault(i => !(values[i] > values[i - 1]));
        if (fall != 0)
        {
            throw setting.Error(
                $"{setting.Path} goes from {Wording.Number(values[fall - 1])} to {Wording.Number(values[fall])}. Make each value larger than the one before."
            );
        }

        return values;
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
        return Rising(map, lines);
    }

    /// <summary>Comparisons become differences, which also tell how near the cut is.</summary>
    private static Region Inside(ModelScope scope, Setting setting)
    {
        Expr condition = scope.Expression(setting, Uses.PlaceAndTime);
        if (condition.DependsOn(Dependence.Time))
        {
            throw setting.Error("domain.inside cannot depend on t. Give a region that stays in place.");
        }

        return new Region(Level(condition), setting.Location);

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
