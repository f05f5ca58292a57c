using RDHpc.Domains;
using RDHpc.Models;
using RDHpc.Models.Meshes;

namespace RDHpc.Numerics.Elements;

/// <summary>
/// Faces that share their condition, whatever the species. Each is the same face of some cells of one shape.
/// </summary>
/// <param name="Names">Places in <see cref="Mesh.WallNames"/>.</param>
/// <param name="Side">The side of the bounding box that they lie in, if any.</param>
internal sealed record BoundaryPatch(ElementBlock Block, int Face, int[] Cells, int[] Names, bool IsOuter, Side? Side)
{
    /// <summary>Those of all faces that belong to one cell alone, or have a physical name.</summary>
    public static BoundaryPatch[] Of(ElementSpace space, Domain domain) =>
        [
            .. from face in Find(space)
            let block = space.Blocks[face.Block]
            let side = face.IsOuter ? SideOf(space, domain, block.Cells, face) : null
            group face by (
                face.Block,
                face.Face,
                Names: string.Join(' ', face.Names),
                face.IsOuter,
                Side: side
            ) into alike
            select new BoundaryPatch(
                space.Blocks[alike.Key.Block],
                alike.Key.Face,
                [.. alike.Select(face => face.Cell).Order()],
                alike.First().Names,
                alike.Key.IsOuter,
                alike.Key.Side
            ),
        ];

    /// <summary>A physical name comes before a side. Null for an inner face that is not meant.</summary>
    public BoundaryCondition? ConditionOf(Species species, int dimensions)
    {
        BoundaryCondition? named = Names
            .Select(name => species.Boundaries[2 * dimensions + name])
            .LastOrDefault(wall => wall.IsNamed);
        if (named is not null)
        {
            return named;
        }

        if (!IsOuter)
        {
            return null;
        }

        return Side is null ? species.Cut : species.Boundaries[Side.Index];
    }

    private static Side? SideOf(ElementSpace space, Domain domain, CellBlock cells, Found face)
    {
        Point[] corners = [.. cells.Shape.Faces[face.Face].Select(vertex => space.Places[cells[face.Cell][vertex]])];
        return Side.All(domain.Dimensions)
            .FirstOrDefault(side =>
                domain.Axes[side.Axis] is { Length: > 0 } axis
                && corners.All(corner =>
                    Math.Abs(corner[side.Axis] - (side.IsMax ? axis.Max : axis.Min)) <= 1e-9 * axis.Length
                )
            );
    }

    private static IEnumerable<Found> Find(ElementSpace space)
    {
        Mesh mesh = space.Mesh;
        int[][][] faces = [.. mesh.Blocks.Select(block => block.Shape.Faces)];
        ulong[] keys = new ulong[mesh.Blocks.Select((block, i) => block.Count * faces[i].Length).Sum()];
        var owners = new (int Cell, byte Block, byte Face)[keys.Length];
        int next = 0;
        for (int block = 0; block < faces.Length; block++)
        {
            for (int i = 0; i < mesh.Blocks[block].Count * faces[block].Length; i++)
            {
                (int cell, int face) = Math.DivRem(i, faces[block].Length);
                owners[next] = (cell, (byte)block, (byte)face);
                foreach (int corner in faces[block][face])
                {
                    int vertex = mesh.Blocks[block][cell][corner];
                    keys[next] += Mesh.Mix(mesh.Originals?[vertex] ?? vertex);
                }

                next++;
            }
        }

        // A face's key is the same from both of its cells, so sorting brings the two together.
        Array.Sort(keys, owners);
        for (int i = 0; i < keys.Length; i++)
        {
            if (i > 0 && keys[i - 1] == keys[i])
            {
                continue;
            }

            bool isOuter = i + 1 == keys.Length || keys[i + 1] != keys[i];
            int[]? names = mesh.Walls.GetValueOrDefault(keys[i]);
            if (names is not null || isOuter)
            {
                yield return new(owners[i].Block, owners[i].Cell, owners[i].Face, names ?? [], isOuter);
            }
        }
    }

    private sealed record Found(int Block, int Cell, int Face, int[] Names, bool IsOuter);
}
