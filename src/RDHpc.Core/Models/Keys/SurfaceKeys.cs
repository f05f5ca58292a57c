using RDHpc.Expressions;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [surfaces.NAME].</summary>
internal static class SurfaceKeys
{
    public static Key<Expr> Implicit { get; } =
        new(
            "surfaces.implicit",
            KeyRole.Common,
            KeyTypes.FunctionOfPlace,
            "The membrane is where an expression such as `\"x^2 + y^2 + z^2 - 1\"` is 0. It is negative inside, and its gradient must not vanish on the membrane."
        );

    public static Key<IReadOnlyList<double>> BallCenter { get; } =
        new(
            "surfaces.metaballs.center",
            KeyRole.Common,
            KeyTypes.Number.OneOrMany(),
            "These are the three coordinates of a ball's centre."
        )
        {
            IsRequired = true,
            Example = "[0, 0, 0]",
        };

    public static Key<double> BallRadius { get; } =
        new("surfaces.metaballs.radius", KeyRole.Common, KeyTypes.Number, "This is the radius R of a ball.")
        {
            IsRequired = true,
            Example = "1",
        };

    public static IReadOnlyList<Key> OfBall { get; } = [BallCenter, BallRadius];

    public static Key Metaballs { get; } =
        new(
            "surfaces.metaballs",
            KeyRole.Common,
            new AnyOfShape(
                new TextShape(),
                new ListShape(new AnyOfShape(new ListShape(new NumberShape(), 4, 4), new TableShape(OfBall)))
            ),
            "With rows `[x, y, z, R]`, the membrane is where Σ (1 − d²/R²)², over the balls with d < R, is the `threshold`. A ball may be `{ center, radius }`, and the list a `.npy` file of such rows."
        );

    public static Key<double> Threshold { get; } =
        new(
            "surfaces.threshold",
            KeyRole.Common,
            KeyTypes.Positive,
            "The balls add up to this on the membrane. For `metaballs` it is by default 0.25, so that one ball gives a sphere of radius R/√2; for `voxels`, half of their sum deep inside."
        );

    public static Key<string> Voxels { get; } =
        new(
            "surfaces.voxels",
            KeyRole.Common,
            KeyTypes.Text,
            "The membrane is the edge of the positive values of the array [z, y, x] in this `.npy` file."
        );

    public static Key<IReadOnlyList<double>> VoxelSize { get; } =
        new(
            "surfaces.voxel_size",
            KeyRole.Common,
            KeyTypes.Positive.PerAxis(),
            "The side of a voxel is one length, or three. A mask needs it."
        );

    public static Key<IReadOnlyList<double>> Origin { get; } =
        new(
            "surfaces.origin",
            KeyRole.Common,
            KeyTypes.Number.PerAxis(),
            "The lower corner of the mask lies here, or else at the origin."
        )
        {
            Default = [0, 0, 0],
        };

    public static Key<double> Smoothing { get; } =
        new(
            "surfaces.smoothing",
            KeyRole.Common,
            KeyTypes.Positive,
            "Each voxel becomes a ball with a radius of so many voxels."
        )
        {
            Default = 2,
        };

    public static Key<double> Resolution { get; } =
        new(
            "surfaces.resolution",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is the size of the thinnest feature that must be found. For balls it is by default half of the least radius."
        );

    public static Key<IReadOnlyList<Surface>> Surfaces { get; } =
        new(
            "surfaces",
            KeyRole.Equation,
            CompoundKeyTypes.NamedTables(
                "surface",
                [Implicit, Metaballs, Threshold, Voxels, VoxelSize, Origin, Smoothing, Resolution],
                SurfaceReader.Read
            ),
            "Each table gives the shape of a [membrane](surfaces.md)."
        );

    /// <summary>The name of a surface, read as its number.</summary>
    public static KeyType<int> SurfaceName { get; } = new(new TextShape(), SurfaceReader.NumberOf);
}
