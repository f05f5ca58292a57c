using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>
/// <c>at(e, x, y, z)</c>: multilinear interpolation between the nearest points. Between the outermost cell centres
/// and a wall it extrapolates, and so stays of second order.
/// </summary>
internal sealed class Probe
{
    // Rounding may put a point that is meant to be on a wall just outside.
    private const double Slack = 1e-9;

    private static readonly RuntimeScalar Weight = new("probe weight");

    private readonly GridBlock block;
    private readonly ReductionEvaluator position;
    private readonly Sweep sweep;
    private readonly Scalar result;
    private readonly Scalar weight;
    private readonly Totals sum = new(Combine.Sum, 1);
    private readonly double[] place;
    private (Index3 Point, double Weight)[]? corners;

    public Probe(GridBlock block, Reduction reduction)
    {
        this.block = block;
        position = new ReductionEvaluator(block, [.. reduction.Point]);
        sweep = new Sweep(block, new Formula { Terms = [reduction.Operand * Weight], OptimiseForSize = true });
        result = block.Scalars[reduction];
        weight = block.Scalars[Weight];
        place = new double[block.Grid.Dimensions];
    }

    /// <summary>Why a coordinate cannot be probed, or null if it can. Meshes and graphs judge their own.</summary>
    public static string? Objection(Domain domain, int axis, double coordinate)
    {
        if (domain.Mesh is not null || domain.Graph is not null)
        {
            return null;
        }

        DomainAxis line = domain.Axes[axis];
        double slack = Slack * line.Length;
        bool isInside = line.Periodic
            ? double.IsFinite(coordinate)
            : coordinate >= line.Min - slack && coordinate <= line.Max + slack;
        if (isInside)
        {
            return null;
        }

        return $"at(...) asks for {new Coordinate(axis)} = {Wording.Number(coordinate)}, outside the domain's "
            + $"[{Wording.Number(line.Min)}, {Wording.Number(line.Max)}]. Choose a point inside.";
    }

    /// <summary>Collective.</summary>
    public void Update()
    {
        ReadOnlySpan<double> now = position.Take();
        if (corners is null || !now.SequenceEqual(place))
        {
            corners = Corners([.. now]);
            now.CopyTo(place);
        }

        sweep.Prepare();
        sum.Clear();
        foreach ((Index3 point, double share) in corners)
        {
            weight.Value = share;
            sweep.Kernel.Run(Box.Around(point), sweep.Kernel.Uniforms, sum);
        }

        sum.AllReduce(block.Ranks);
        result.Value = sum[0];
    }

    private (Index3, double)[] Corners(double[] point)
    {
        (Index3 Point, double Weight)[] found = [(default, 1)];
        foreach (int axis in block.Grid.Axes)
        {
            (long Index, double Weight)[] pair = Neighbours(axis, point[axis]);
            found =
            [
                .. found.SelectMany(
                    _ => pair,
                    (corner, one) => (corner.Point.With(axis, one.Index), corner.Weight * one.Weight)
                ),
            ];
        }

        return [.. found.Where(corner => corner.Weight != 0)];
    }

    private (long, double)[] Neighbours(int axis, double coordinate)
    {
        if (Objection(block.Grid.Domain, axis, coordinate) is { } objection)
        {
            throw new RunException(objection);
        }

        DomainAxis line = block.Grid[axis];
        double index = block.Grid.IndexOf(axis, coordinate);

        // A point that misses a grid point only by rounding takes that point's value alone.
        if (Math.Abs(index - Math.Round(index)) <= 1e-15 * line.Cells)
        {
            index = Math.Round(index);
        }

        double lower = line.Periodic ? Math.Floor(index) : Math.Max(Math.Min(Math.Floor(index), line.Points - 2), 0);
        long first = (long)(lower - line.Points * Math.Floor(lower / line.Points));
        if (line.Points == 1)
        {
            return [(0, 1)];
        }

        double fraction = index - lower;
        return [(first, 1 - fraction), ((first + 1) % line.Points, fraction)];
    }
}
