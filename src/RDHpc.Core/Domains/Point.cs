using System.Runtime.CompilerServices;

namespace RDHpc.Domains;

/// <summary>A place, or the way from one to another. Absent axes are 0.</summary>
internal readonly record struct Point(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(X * X + Y * Y + Z * Z);

    public Point Direction => 1 / Length * this;

    public double Largest => Math.Max(X, Math.Max(Y, Z));

    public double this[int axis]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (axis == 0)
            {
                return X;
            }

            if (axis == 1)
            {
                return Y;
            }

            return Z;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point operator *(double factor, Point a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point operator /(Point a, double divisor) => new(a.X / divisor, a.Y / divisor, a.Z / divisor);

    public static Point Unit(int axis) => default(Point).With(axis, 1);

    public static Point From(double[] values) => From(values.ElementAtOrDefault);

    public static Point From(Func<int, double> alongAxis) => new(alongAxis(0), alongAxis(1), alongAxis(2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point Min(in Point a, in Point b) =>
        new(double.MinNative(a.X, b.X), double.MinNative(a.Y, b.Y), double.MinNative(a.Z, b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point Max(in Point a, in Point b) =>
        new(double.MaxNative(a.X, b.X), double.MaxNative(a.Y, b.Y), double.MaxNative(a.Z, b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Point other) => X * other.X + Y * other.Y + Z * other.Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Point Cross(Point other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    public Point With(int axis, double value) =>
        new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);
}
