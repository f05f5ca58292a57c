namespace RDHpc.Parallel;

/// <summary>A point of a grid, or a step between two. Absent axes are 0.</summary>
internal readonly record struct Index3(long X, long Y, long Z)
{
    public long this[int axis]
    {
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

    public static Index3 operator +(Index3 a, Index3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Index3 operator -(Index3 a, Index3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Index3 operator -(Index3 a) => new(-a.X, -a.Y, -a.Z);

    public static Index3 operator *(long factor, Index3 a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public static Index3 From(Func<int, long> alongAxis) => new(alongAxis(0), alongAxis(1), alongAxis(2));

    public static Index3 Max(Index3 a, Index3 b) => new(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));

    public static Index3 Min(Index3 a, Index3 b) => new(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));

    public Index3 With(int axis, long value) =>
        new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);
}
