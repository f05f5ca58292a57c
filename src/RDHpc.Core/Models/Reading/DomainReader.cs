using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads [domain].</summary>
internal static class DomainReader
{
    // Indices pass through doubles in kernels, and share 64 bits with other facts in reports of a failure.
    private const long MostPoints = 1L << 52;

    /// <summary>The number of axes, which must be known before any expression is read.</summary>
    public static int Dimensions(Setting? domain)
    {
        if (domain is null)
        {
            return 0;
        }

        domain.Only("x", "y", "z", "cells", "centering", "boundary").Require("x", "x = [0, 1]");
        if (domain["z"] is not null)
        {
            domain.Require("y", "y = [0, 1]");
        }

        return Coordinate.Names.Count(axis => domain[axis] is not null);
    }

    public static Domain Read(ModelScope scope, Setting root, IReadOnlyList<Species> species)
    {
        if (root["domain"] is not { } domain)
        {
            return new Domain([], root.Location);
        }

        Setting cells = domain.Require(
            "cells",
            $"cells = [{string.Join(", ", Enumerable.Repeat(100, scope.Dimensions))}]"
        );
        long[] counts = scope.PerAxis(cells, count => scope.Whole(count, least: 1));
        if (counts.Aggregate(1.0, (points, count) => points * (count + 1)) > MostPoints)
        {
            throw cells.Error($"No memory holds this grid: the limit is {MostPoints:0.0e0} points. Use fewer cells.");
        }

        Centering[] centering = domain["centering"] is { } given
            ? scope.PerAxis(given, word => word.Choice<Centering>())
            : new Centering[scope.Dimensions];
        DomainAxis[] axes = new DomainAxis[scope.Dimensions];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            (double min, double max) = Interval(scope, domain[Coordinate.Names[axis]]!);
            axes[axis] = new(min, max, counts[axis], centering[axis], BoundaryReader.IsPeriodic(axis, species));
        }

        return new Domain(axes, cells.Location);
    }

    public static (double Min, double Max) Interval(ModelScope scope, Setting setting)
    {
        if (setting.Value is not Sequence { Items: [var low, var high] })
        {
            throw setting.WrongKind("two numbers, as in [0, 1]");
        }

        (double min, double max) = (scope.Number(low), scope.Number(high));
        return min < max && double.IsFinite(max - min)
            ? (min, max)
            : throw setting.Error(
                $"{setting.Path} runs from {Wording.Number(min)} to {Wording.Number(max)}. "
                    + "Give an interval of finite, positive length, the lower end first."
            );
    }
}
