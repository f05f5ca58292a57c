using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Domains.Particles;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>
/// A threshold less the sum of many metaballs. An octree lists those that reach into each cube, so a value costs as
/// much as there are balls nearby. It grows only where it is asked.
/// </summary>
internal sealed class MetaballOctree : LevelSet
{
    private const int Lanes = 4;
    private const int FewEnough = 8;

    // A cube this small, in radii of its smallest ball, lists few that a smaller one would not.
    private const double Finest = 0.75;

    private readonly Ball[] balls;
    private readonly double threshold;
    private readonly SimulationBox simulationBox;
    private readonly Cube root;
    private readonly MetaballOctree? rim;
    private Cube last;

    /// <param name="rim">If given, the level vanishes only within reach of these.</param>
    public MetaballOctree(Ball[] balls, double threshold, SimulationBox simulationBox, MetaballOctree? rim = null)
    {
        this.rim = rim;
        this.balls = balls;
        this.threshold = threshold;
        this.simulationBox = simulationBox;
        Point low = Point.From(axis => balls.Min(ball => Centre(ball)[axis] - ball.Radius));
        Point high = Point.From(axis => balls.Max(ball => Centre(ball)[axis] + ball.Radius));
        // Corners are exact, so a point lies in just one leaf, whichever was asked for before.
        double finest = Finest * balls.Min(ball => ball.Radius);
        double unit = Math.ScaleB(1, Math.ILogB(finest) - 8);
        double side = Math.Floor(finest / unit) * unit;
        low = Point.From(axis => Math.Floor(low[axis] / unit) * unit);
        while (simulationBox.Axes.Any(axis => side <= high[axis] - low[axis]))
        {
            side *= 2;
        }

        root = CreateCube(low, side, [.. Enumerable.Range(0, balls.Length)]);
        last = new Cube(default, 0, [], IsLeaf: true);
    }

    /// <summary>Adds a copy of each ball that reaches round a periodic end.</summary>
    public static Ball[] WithImages(IReadOnlyList<Ball> balls, SimulationBox simulationBox) =>
        [
            .. simulationBox
                .Axes.Where(simulationBox.IsPeriodic)
                .Aggregate(balls.AsEnumerable(), (all, axis) =>
                    from ball in all
                    from image in Enumerable.Range(-1, 3)
                    let centre = Centre(ball) + image * simulationBox.Size[axis] * Point.Unit(axis)
                    where
                        Math.Abs(centre[axis] - simulationBox.Min[axis] - simulationBox.Size[axis] / 2)
                        < simulationBox.Size[axis] / 2 + ball.Radius
                    select new Ball(centre.X, centre.Y, centre.Z, ball.Radius)
                ),
        ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point Centre(in Ball ball) => new(ball.X, ball.Y, ball.Z);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double At(in Point point, out Point gradient)
    {
        Point at = simulationBox.Wrap(point);
        Cube? leaf = LeafAt(at);
        ReadOnlySpan<Vector256<double>> packed = [];
        if (leaf is not null)
        {
            leaf.Packed ??= Pack(leaf.Balls);
            packed = leaf.Packed;
        }

        var x = Vector256.Create(at.X);
        var y = Vector256.Create(at.Y);
        var z = Vector256.Create(at.Z);
        Vector256<double> sum = default;
        Vector256<double> alongX = default;
        Vector256<double> alongY = default;
        Vector256<double> alongZ = default;
        for (int i = 0; i + 3 < packed.Length; i += 4)
        {
            var dx = x - packed[i];
            var dy = y - packed[i + 1];
            var dz = z - packed[i + 2];
            Vector256<double> root = Vector256.MaxNative(
                Vector256<double>.One - (dx * dx + dy * dy + dz * dz) * packed[i + 3],
                default
            );
            Vector256<double> slope = root * packed[i + 3];
            sum += root * root;
            alongX += slope * dx;
            alongY += slope * dy;
            alongZ += slope * dz;
        }

        gradient = 4 * new Point(Vector256.Sum(alongX), Vector256.Sum(alongY), Vector256.Sum(alongZ));
        return threshold - Vector256.Sum(sum);
    }

    /// <summary>It packs nothing, since the search for the membrane asks all over the cell.</summary>
    public override double At(in Point point)
    {
        Point at = simulationBox.Wrap(point);
        double sum = 0;
        foreach (int ball in LeafAt(at)?.Balls ?? [])
        {
            sum += Term(balls[ball], at - Centre(balls[ball]));
        }

        return threshold - sum;
    }

    public override bool MayVanish(in Point low, in Point high)
    {
        if (rim?.Sums(rim.root, low, high).Maximum == 0)
        {
            return false;
        }

        // Within a rim, bounds over a large box are too loose to be worth their cost.
        (double minimum, double maximum) =
            rim is not null && (high - low).Largest > balls[0].Radius ? (0, threshold) : Sums(root, low, high);
        return maximum >= threshold && (minimum <= threshold || !root.Holds(low) || !root.Holds(high));
    }

    /// <summary>One metaball: (1 − d²/R²)² within its radius, and 0 beyond.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Term(in Ball ball, in Point displacement)
    {
        double root = double.MaxNative(1 - displacement.Dot(displacement) / (ball.Radius * ball.Radius), 0);
        return root * root;
    }

    /// <summary>The vector from a ball's centre to the nearest point of a box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Point Nearest(in Ball ball, in Point low, in Point high) =>
        Point.Max(Point.Max(low - Centre(ball), Centre(ball) - high), default);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Minimum, double Maximum) Sums(Cube cube, Point low, Point high)
    {
        double minimum = 0;
        double maximum = 0;
        if (cube.IsLeaf || cube.Side <= Math.Max(high.X - low.X, Math.Max(high.Y - low.Y, high.Z - low.Z)) / 2)
        {
            low = Point.Max(low, cube.Low);
            high = Point.Min(high, cube.High);
            foreach (int number in cube.Balls)
            {
                ref readonly Ball ball = ref balls.AsSpan()[number];
                minimum += Term(ball, Point.Max(Centre(ball) - low, high - Centre(ball)));
                maximum += Term(ball, Nearest(ball, low, high));
            }

            return (minimum, maximum);
        }

        int lowest = cube.OctantOf(low);
        int highest = cube.OctantOf(high);
        minimum = double.PositiveInfinity;
        for (int octant = 0; octant < 8; octant++)
        {
            if ((octant & lowest) == lowest && (octant | highest) == highest)
            {
                (double from, double to) = Sums(Child(cube, octant), low, high);
                minimum = Math.Min(minimum, from);
                maximum = Math.Max(maximum, to);
            }
        }

        return (minimum, maximum);
    }

    /// <summary>Null beyond all balls.</summary>
    private Cube? LeafAt(in Point point)
    {
        if (!last.Holds(point))
        {
            if (!root.Holds(point))
            {
                return null;
            }

            last = root;
            while (!last.IsLeaf)
            {
                last = Child(last, last.OctantOf(point));
            }
        }

        return last;
    }

    private Cube Child(Cube cube, int octant)
    {
        cube.Children ??= new Cube?[8];
        if (cube.Children[octant] is { } known)
        {
            return known;
        }

        Point low = cube.Low + cube.Side / 2 * new Point(octant & 1, octant >> 1 & 1, octant >> 2);
        Cube child = CreateCube(low, cube.Side / 2, cube.Balls);
        cube.Children[octant] = child;
        return child;
    }

    private Cube CreateCube(Point low, double side, int[] among)
    {
        Point high = low + new Point(side, side, side);
        int[] near = Array.FindAll(among, ball => Term(balls[ball], Nearest(balls[ball], low, high)) > 0);
        return new(low, side, near, near.Length <= FewEnough || side <= Finest * near.Min(ball => balls[ball].Radius));
    }

    /// <summary>For each four balls: x, y, z and 1/R². Spare lanes lie far away.</summary>
    private Vector256<double>[] Pack(int[] near) =>
        [
            .. near.Select(ball => balls[ball])
                .Chunk(Lanes)
                .SelectMany(four =>
                    new[]
                    {
                        Vector(four, ball => ball.X),
                        Vector(four, ball => ball.Y),
                        Vector(four, ball => ball.Z),
                        Vector(four, ball => 1 / (ball.Radius * ball.Radius)),
                    }
                ),
        ];

    private static Vector256<double> Vector(Ball[] four, Func<Ball, double> part) =>
        Vector256.Create<double>([.. four.Select(part), 1e30, 1e30, 1e30]);

    private sealed record Cube(Point Low, double Side, int[] Balls, bool IsLeaf)
    {
        public Point High { get; } = Low + new Point(Side, Side, Side);

        public Cube?[]? Children { get; set; }

        public Vector256<double>[]? Packed { get; set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Holds(in Point point) =>
            point.X >= Low.X
            && point.X < High.X
            && point.Y >= Low.Y
            && point.Y < High.Y
            && point.Z >= Low.Z
            && point.Z < High.Z;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int OctantOf(in Point point) =>
            (point.X < Low.X + Side / 2 ? 0 : 1)
            + (point.Y < Low.Y + Side / 2 ? 0 : 2)
            + (point.Z < Low.Z + Side / 2 ? 0 : 4);
    }
}
