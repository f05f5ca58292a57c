namespace RDHpc.Cli.Plots;

/// <summary>A point of a mesh, or the way from one to another.</summary>
internal readonly record struct Vector3D(double X, double Y, double Z)
{
    public static Vector3D operator -(Vector3D a, Vector3D b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public double Dot(Vector3D other) => X * other.X + Y * other.Y + Z * other.Z;

    public Vector3D Cross(Vector3D other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
