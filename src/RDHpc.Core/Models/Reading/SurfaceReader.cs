using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads the shape of one [surfaces.NAME] table.</summary>
internal static class SurfaceReader
{
    private const int MostBalls = 4_000_000;
    private const double MetaballThreshold = 0.25;

    public static long Fingerprint(IReadOnlyList<Surface> surfaces)
    {
        if (surfaces.Count == 0)
        {
            return 0;
        }

        return DataFile.Fingerprint(MemoryMarshal.AsBytes<Ball>([.. surfaces.SelectMany(surface => surface.Balls)]));
    }

    public static Surface Read(Section table)
    {
        if (table.Dimensions != 3 || table.Scope.Unstructured is not null)
        {
            throw new InputException(
                table.KeyLocation,
                "A surface lies in a box of three dimensions. Give [domain] an x, a y and a z, as in x = [-2, 2]."
            );
        }

        Surface surface = (
            table.Has(SurfaceKeys.Implicit),
            table.Has(SurfaceKeys.Metaballs),
            table.Has(SurfaceKeys.Voxels)
        ) switch
        {
            (true, false, false) => Implicit(table),
            (false, true, false) => Metaballs(table),
            (false, false, true) => Voxels(table),
            _ => throw table.Error(
                "A surface has one of implicit, metaballs and voxels, as in implicit = \"x^2 + y^2 + z^2 - 1\"."
            ),
        };
        double finest = surface.Balls.Select(ball => ball.Radius / 2).DefaultIfEmpty(double.PositiveInfinity).Min();
        return surface with { Resolution = table.Find(SurfaceKeys.Resolution)?.Value ?? finest };
    }

    public static int NumberOf(Section owner, Setting name)
    {
        string[] names = [.. owner.Root.Get(SurfaceKeys.Surfaces).Select(surface => surface.Name)];
        int number = Array.IndexOf(names, name.Text());
        if (number < 0)
        {
            string mend =
                names.Length == 0 ? $"Declare it with [surfaces.{name.Text()}]." : Wording.Suggest(name.Text(), names);
            throw name.Error($"Unknown surface '{name.Text()}'. {mend}");
        }

        return number;
    }

    private static Surface Implicit(Section table)
    {
        table.AllowOnly(SurfaceKeys.Implicit, SurfaceKeys.Resolution);
        return new Surface(table.Name, table) { Implicit = table.Get(SurfaceKeys.Implicit) };
    }

    private static Surface Metaballs(Section table)
    {
        table.AllowOnly(SurfaceKeys.Metaballs, SurfaceKeys.Threshold, SurfaceKeys.Resolution);
        Setting list = table.SettingOf(SurfaceKeys.Metaballs)!;
        return new Surface(table.Name, table)
        {
            Balls =
                list.Value is string
                    ? BallsFromFile(table, list)
                    : [.. list.OneOrMany.Select(ball => ListedBall(table, ball))],
            Threshold = table.Find(SurfaceKeys.Threshold)?.Value ?? MetaballThreshold,
        };
    }

    private static Ball[] BallsFromFile(Section table, Setting file)
    {
        NumberArray rows = DataFile.Read(file, table.Scope.ModelPath, "array", NumPyFile.Read);
        if (rows.Shape is not [<= MostBalls, 4])
        {
            throw file.Error(
                $"This array has the shape {rows.ShapeText}. Give up to {MostBalls:N0} rows of x, y, z and the radius."
            );
        }

        return [.. rows.Values.Chunk(4).Select((row, number) => CheckedBall(row, file, $"Row {number}"))];
    }

    private static Ball ListedBall(Section table, Setting ball)
    {
        if (ball.Value is not Table)
        {
            return CheckedBall([.. ball.OneOrMany.Select(table.Scope.Number)], ball, "This ball");
        }

        Section keys = table.Open(ball, SurfaceKeys.OfBall);
        return CheckedBall([.. keys.Get(SurfaceKeys.BallCenter), keys.Get(SurfaceKeys.BallRadius)], ball, "This ball");
    }

    private static Ball CheckedBall(double[] numbers, Setting place, string name)
    {
        if (numbers.Length != 4 || !(numbers[3] > 0) || !numbers.All(double.IsFinite))
        {
            throw place.Error(
                $"{name} needs three coordinates and a radius above 0, as in metaballs = [[0, 0, 0, 1.5]]."
            );
        }

        return new Ball(numbers[0], numbers[1], numbers[2], numbers[3]);
    }

    private static Surface Voxels(Section table)
    {
        table.AllowOnly(
            SurfaceKeys.Voxels,
            SurfaceKeys.VoxelSize,
            SurfaceKeys.Origin,
            SurfaceKeys.Smoothing,
            SurfaceKeys.Threshold,
            SurfaceKeys.Resolution
        );
        Setting file = table.SettingOf(SurfaceKeys.Voxels)!;
        NumberArray mask = DataFile.Read(file, table.Scope.ModelPath, "array", NumPyFile.Read);
        table.Require(SurfaceKeys.VoxelSize, "voxel_size = 0.1");
        IReadOnlyList<double> size = table.Get(SurfaceKeys.VoxelSize);
        IReadOnlyList<double> origin = table.Get(SurfaceKeys.Origin);
        double radius = size.Max() * table.Get(SurfaceKeys.Smoothing);
        if (mask.Shape is not [_, var rows, var columns] || mask.Values.Count(value => value > 0) > MostBalls)
        {
            throw file.Error(
                $"This array has the shape {mask.ShapeText}. Give a mask as [z, y, x], with at most {MostBalls:N0} voxels set."
            );
        }

        // Deep inside, the balls add up to the integral of one for each voxel. Half of that is reached on a flat edge.
        double bulk = 32 * Math.PI / 105 * radius * radius * radius / (size[0] * size[1] * size[2]);
        long[] voxels =
        [
            .. Enumerable.Range(0, mask.Values.Length).Where(i => mask.Values[i] > 0).Select(i => (long)i),
        ];
        long[] strides = [1, columns, columns * rows];
        IEnumerable<long> outermost = voxels.Where(voxel =>
            IsOutermost(voxel, 0) || IsOutermost(voxel, 1) || IsOutermost(voxel, 2)
        );
        return new Surface(table.Name, table)
        {
            Balls = [.. voxels.Select(BallOf)],
            Rim = [.. outermost.Select(BallOf)],
            Threshold = table.Find(SurfaceKeys.Threshold)?.Value ?? bulk / 2,
        };

        Ball BallOf(long voxel) =>
            new(At(0, voxel % columns), At(1, voxel / columns % rows), At(2, voxel / columns / rows), radius);

        bool IsOutermost(long voxel, int axis) =>
            (voxel / strides[axis] + 1) % mask.Shape[2 - axis] <= 1
            || !(mask.Values[voxel - strides[axis]] > 0 && mask.Values[voxel + strides[axis]] > 0);

        double At(int axis, long voxel) => origin[axis] + (voxel + 0.5) * size[axis];
    }
}
