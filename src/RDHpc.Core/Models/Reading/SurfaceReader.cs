using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>
/// Reads [surfaces.NAME], [[contacts]] and [residences.NAME], and what a species says of its surface.
/// </summary>
internal static class SurfaceReader
{
    private const int MostBalls = 4_000_000;

    public static Surface[] Surfaces(ModelScope scope, Setting tables, string modelPath) =>
        [.. tables.Entries.Select(table => Surface(scope, table, modelPath))];

    public static long Fingerprint(Surface[] surfaces) =>
        surfaces is []
            ? 0
            : DataFile.Fingerprint(MemoryMarshal.AsBytes<Ball>([.. surfaces.SelectMany(surface => surface.Balls)]));

    public static Contact[] Contacts(ModelScope scope, Setting root) =>
        [.. (root["contacts"]?.OneOrMany ?? []).Select(table => Contact(scope, root, table))];

    public static Residence[] Residences(ModelScope scope, Setting tables) =>
        [.. tables.Entries.Select(table => Residence(scope, table))];

    public static Molecule? Molecule(ModelScope scope, Setting root, Setting species)
    {
        return species["surface"] is { } name
            ? new(Number(root, name), Size("radius"), Size("encounter_height"), Size("steric_height"))
            : null;

        Expr Size(string key) =>
            species[key] is { } size && scope.NonNegative(size, "A length is at least 0.", Uses.Nothing) is var value
                ? scope.FixedValue(value) ?? value
                : 0;
    }

    private static Surface Surface(ModelScope scope, Setting table, string modelPath)
    {
        scope.RequireFreeName(table, "surface");
        if (scope.Dimensions != 3 || scope.Unstructured is not null)
        {
            throw new InputException(
                table.KeyLocation,
                "A surface lies in a box of three dimensions. Give [domain] an x, a y and a z, as in x = [-2, 2]."
            );
        }

        var bare = new Surface(table.Key, table);
        Surface surface = (table["implicit"], table["metaballs"], table["voxels"]) switch
        {
            ({ } level, null, null) when Only("implicit") => bare with { Implicit = OfPlace(scope, level) },
            (null, { } balls, null) when Only("metaballs", "threshold") => bare with
            {
                Balls = Balls(scope, balls, modelPath),
                Threshold = Positive("threshold", 0.25),
            },
            (null, null, { } mask) when Only("voxels", "voxel_size", "origin", "smoothing", "threshold") => Voxels(
                scope,
                bare,
                DataFile.Read(mask, modelPath, "array", NumPyFile.Read)
            ),
            _ => throw table.Error(
                $"A surface has one of implicit, metaballs and voxels, as in implicit = \"x^2 + y^2 + z^2 - 1\"."
            ),
        };
        return surface with
        {
            Resolution = Positive(
                "resolution",
                surface.Balls.Select(ball => ball.Radius / 2).DefaultIfEmpty(double.PositiveInfinity).Min()
            ),
        };

        bool Only(params string[] keys) => table.Only([.. keys, "resolution"]) is not null;

        double Positive(string key, double fallback) => table[key] is { } given ? scope.Positive(given) : fallback;
    }

    private static Ball[] Balls(ModelScope scope, Setting list, string modelPath)
    {
        if (list.Value is string)
        {
            NumberArray rows = DataFile.Read(list, modelPath, "array", NumPyFile.Read);
            if (rows.Shape is not [<= MostBalls, 4])
            {
                throw list.Error(
                    $"This array has the shape {rows.ShapeText}. Give up to {MostBalls:N0} rows of x, y, z and the radius."
                );
            }

            return [.. rows.Values.Chunk(4).Select((row, number) => Checked(row, list, $"Row {number}"))];
        }

        return [.. list.OneOrMany.Select(ball => Checked([.. Parts(ball).Select(scope.Number)], ball, "This ball"))];

        static IEnumerable<Setting> Parts(Setting ball) =>
            ball.Value is Table
                ? ball.Only("center", "radius")
                    .Require("center", "center = [0, 0, 0]")
                    .OneOrMany.Append(ball.Require("radius", "radius = 1"))
                : ball.OneOrMany;

        static Ball Checked(double[] numbers, Setting place, string name)
        {
            if (numbers is [var x, var y, var z, > 0 and var radius] && numbers.All(double.IsFinite))
            {
                return new(x, y, z, radius);
            }

            throw place.Error(
                $"{name} needs three coordinates and a radius above 0, as in metaballs = [[0, 0, 0, 1.5]]."
            );
        }
    }

    private static Surface Voxels(ModelScope scope, Surface surface, NumberArray mask)
    {
        Setting table = surface.Settings;
        double[] size = scope.PerAxis(table.Require("voxel_size", "voxel_size = 0.1"), scope.Positive);
        double[] origin = table["origin"] is { } corner ? scope.PerAxis(corner, scope.Number) : new double[3];
        double radius = size.Max() * (table["smoothing"] is { } smoothing ? scope.Positive(smoothing) : 2);
        if (mask.Shape is not [_, var rows, var columns] || mask.Values.Count(value => value > 0) > MostBalls)
        {
            throw table["voxels"]!.Error(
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
        return surface with
        {
            Balls = [.. voxels.Select(BallOf)],
            Rim =
            [
                .. voxels
                    .Where(voxel => IsOutermost(voxel, 0) || IsOutermost(voxel, 1) || IsOutermost(voxel, 2))
                    .Select(BallOf),
            ],
            Threshold = table["threshold"] is { } given ? scope.Positive(given) : bulk / 2,
        };

        Ball BallOf(long voxel) =>
            new(At(0, voxel % columns), At(1, voxel / columns % rows), At(2, voxel / columns / rows), radius);

        bool IsOutermost(long voxel, int axis) =>
            (voxel / strides[axis] + 1) % mask.Shape[2 - axis] <= 1
            || !(mask.Values[voxel - strides[axis]] > 0 && mask.Values[voxel + strides[axis]] > 0);

        double At(int axis, long voxel) => origin[axis] + (voxel + 0.5) * size[axis];
    }

    private static Contact Contact(ModelScope scope, Setting root, Setting table)
    {
        Setting pair = table.Only("between", "gap", "part").Require("between", "between = [\"cell\", \"partner\"]");
        if (pair.OneOrMany.Select(name => Number(root, name)).ToArray() is [var first, var second] && first != second)
        {
            return new(
                first,
                second,
                scope.Positive(table.Require("gap", "gap = 0.015")),
                table["part"] is { } part ? OfPlace(scope, part) : 1,
                table
            );
        }

        throw pair.WrongKind("two different surfaces");
    }

    private static Residence Residence(ModelScope scope, Setting table)
    {
        scope.RequireFreeName(table.Only("species", "region", "probe", "threshold"), "residence");
        Setting species = table.Require("species", "species = [\"R\", \"bound\"]");
        if (species.OneOrMany.Count == 0)
        {
            throw species.WrongKind("at least one species");
        }

        if ((table["region"] ?? table["probe"]) is null)
        {
            throw table.Error("A residence needs a region, as in region = \"z < 0\", or the height of a probe.");
        }

        return new(
            table.Key,
            [.. species.OneOrMany.Select(name => scope.SpeciesNamed(name).Species)],
            table["region"] is { } region ? OfPlace(scope, region) : 1,
            table["probe"] is { } probe ? scope.Positive(probe) : null,
            table["threshold"] is { } threshold ? scope.Positive(threshold) : null,
            table
        );
    }

    /// <summary>An expression of place alone, with the parameters filled in.</summary>
    private static Expr OfPlace(ModelScope scope, Setting setting) =>
        scope
            .Expression(setting, Uses.PlaceAndTime)
            .Substitute(symbol =>
                symbol is Coordinate
                    ? null
                    : (Expr)(
                        scope.FixedValue(symbol)
                        ?? throw setting.Error(
                            $"{setting.Path} must be the same at all times and in every run. Write it without {symbol}."
                        )
                    )
            );

    private static int Number(Setting root, Setting name)
    {
        string[] names = [.. root.Section("surfaces").Entries.Select(table => table.Key)];
        if (Array.IndexOf(names, name.Text()) is not (>= 0 and var number))
        {
            throw name.Error(
                $"Unknown surface '{name.Text()}'. {(names.Length == 0 ? $"Declare it with [surfaces.{name.Text()}]." : Wording.Suggest(name.Text(), names))}"
            );
        }

        return number;
    }
}
