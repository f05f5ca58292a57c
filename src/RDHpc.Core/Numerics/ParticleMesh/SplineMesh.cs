using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.ParticleMesh;

/// <summary>
/// Four numbers at each node, twice: for the nodes that a rank owns, and for those that its particles touch.
/// </summary>
internal sealed record MeshField(Tile Owned, Tile Window);

/// <summary>
/// A periodic mesh that particles exchange values with through B-splines. Along an axis with walls, it goes on through
/// an empty gap. What is deposited is rounded to a quantum, so that sums are exact in any order and on any split.
/// </summary>
internal sealed unsafe class SplineMesh
{
    private const int Parts = 4;
    private const int Margin = 2;

    private readonly Workspace owner;
    private readonly Redistribution halo;
    private readonly Box window;
    private readonly Point perLength;

    /// <summary>Collective.</summary>
    public SplineMesh(Workspace owner, ParticleSubdomain subdomain, int order, double gap)
    {
        this.owner = owner;
        Ranks = subdomain.Ranks;
        Order = order;
        SimulationBox simulationBox = subdomain.Store.SimulationBox;
        IReadOnlyList<DomainAxis> axes = simulationBox.Domain.Axes;
        Spacing = Point.From(axis => simulationBox.Size[axis] / axes[axis].Cells);
        Points = PointsOf(simulationBox.Domain, gap);
        Origin = Point.From(axis =>
            simulationBox.Min[axis] + (axes[axis].Centering == Centering.Cell ? Spacing[axis] / 2 : 0)
        );
        perLength = Point.From(axis => 1 / Spacing[axis]);
        Split = Transpose.Along(0, Points, Ranks.Size);
        Owned = Split.BlockOrEmpty(Ranks.Rank);
        window = WindowOf(Ranks.Rank);
        var periods = Index3.From(axis => (Margin + Points[axis]) / Points[axis]);
        var imageIndices = new Box(-periods, periods + new Index3(1, 1, 1));
        Index3[] images = [.. imageIndices.Points.Select(image => Index3.From(axis => image[axis] * Points[axis]))];
        halo = new(owner, Ranks, rank => Split.BlockOrEmpty(rank), WindowOf, images, Parts);

        Box WindowOf(int rank)
        {
            (Point low, Point high) = subdomain.Decomposition.Corners(rank);
            return new(
                Index3.From(axis => Nearest(low, axis) - Margin),
                Index3.From(axis => Nearest(high, axis) + Margin + 1)
            );
        }

        long Nearest(Point position, int axis) =>
            (long)Math.Floor((position[axis] - Origin[axis]) * perLength[axis] + 0.5);
    }

    public Communicator Ranks { get; }

    public int Order { get; }

    /// <summary>The position of the first node.</summary>
    public Point Origin { get; }

    public Point Spacing { get; }

    public Index3 Points { get; }

    public Partition Split { get; }

    public Box Owned { get; }

    public static Index3 PointsOf(Domain domain, double gap) =>
        Index3.From(axis =>
        {
            DomainAxis along = domain.Axes[axis];
            long inGap = along.Periodic ? 0 : (long)Math.Ceiling(gap * along.Cells / along.Length - 1e-9);
            return along.Cells + inGap;
        });

    /// <summary>For <see cref="Deposit"/>: sums stay exact up to a thousand times these sizes.</summary>
    public static Vector256<double> RounderFor(params ReadOnlySpan<double> sizes)
    {
        Span<double> rounders = stackalloc double[Parts];
        for (int part = 0; part < Parts; part++)
        {
            double size = sizes[Math.Min(part, sizes.Length - 1)];
            rounders[part] = Math.ScaleB(SimulationBox.Rounder, Math.ILogB(size > 0 ? size : 1) - 42);
        }

        return Vector256.Create<double>(rounders);
    }

    /// <summary>The owned nodes of one row.</summary>
    public static Span<Vector256<double>> Row(in Tile tile, long y, long z) =>
        new(tile.At(0, new(tile.Box.Start.X, y, z)), (int)tile.Box.Size.X);

    public MeshField CreateField() =>
        new(Tile.Allocate(owner, Owned, 0, Parts, 1), Tile.Allocate(owner, window, 0, Parts, 1));

    /// <summary>The weights of the nearest node and of its two neighbours along an axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (long Nearest, double Below, double At, double Above) Weights(double spacings)
    {
        double nearest = Math.Floor(spacings + 0.5);
        double u = spacings - nearest;
        long node = double.ConvertToIntegerNative<long>(nearest);
        if (Order == 3)
        {
            return (node, 0.5 * (0.5 - u) * (0.5 - u), 0.75 - u * u, 0.5 * (0.5 + u) * (0.5 + u));
        }

        if (Order == 2)
        {
            return (node, double.MaxNative(-u, 0), 1 - Math.Abs(u), double.MaxNative(u, 0));
        }

        return (node, 0, 1, 0);
    }

    /// <summary>Adds to a window, for a position in this rank's block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deposit(in Tile field, in Point position, Vector256<double> value, Vector256<double> rounder)
    {
        double* across = stackalloc double[6];
        double* corner = Locate(field, position, across, out double below, out double at, out double above);
        var first = below * value;
        var second = at * value;
        var third = above * value;
        for (int z = 0; z < 3; z++)
        {
            for (int y = 0; y < 3; y++)
            {
                var row = (Vector256<double>*)(corner + y * field.Strides.Y + z * field.Strides.Z);
                var weight = Vector256.Create(across[y] * across[3 + z]);
                row[0] += weight * first + rounder - rounder;
                row[1] += weight * second + rounder - rounder;
                row[2] += weight * third + rounder - rounder;
            }
        }
    }

    /// <summary>Interpolates in a window, with the same weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector256<double> Gather(in Tile field, in Point position)
    {
        double* across = stackalloc double[6];
        double* corner = Locate(field, position, across, out double below, out double at, out double above);
        Vector256<double> first = default;
        Vector256<double> second = default;
        Vector256<double> third = default;
        for (int z = 0; z < 3; z++)
        {
            for (int y = 0; y < 3; y++)
            {
                var row = (Vector256<double>*)(corner + y * field.Strides.Y + z * field.Strides.Z);
                var weight = Vector256.Create(across[y] * across[3 + z]);
                first += weight * row[0];
                second += weight * row[1];
                third += weight * row[2];
            }
        }

        return below * first + at * second + above * third;
    }

    /// <summary>Collective. Sums all windows into the owned nodes, and empties them for the next deposits.</summary>
    public void Collect(MeshField field)
    {
        field.Owned.Memory.Clear();
        halo.AddBack(field.Window, field.Owned);
        field.Window.Memory.Clear();
    }

    /// <summary>Collective. Fills all windows from the owned nodes.</summary>
    public void Spread(MeshField field) => halo.Run(field.Owned, field.Window);

    /// <param name="across">Takes the weights along y, then those along z.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Locate(
        in Tile field,
        in Point position,
        double* across,
        out double below,
        out double at,
        out double above
    )
    {
        (long x, below, at, above) = Weights((position.X - Origin.X) * perLength.X);
        (long y, across[0], across[1], across[2]) = Weights((position.Y - Origin.Y) * perLength.Y);
        (long z, across[3], across[4], across[5]) = Weights((position.Z - Origin.Z) * perLength.Z);
        return (double*)field.Data
            + (x - 1 - window.Start.X) * Parts
            + (y - 1 - window.Start.Y) * field.Strides.Y
            + (z - 1 - window.Start.Z) * field.Strides.Z;
    }
}
