using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Grids;

/// <summary>A block of a grid is a box of the file's array, so values move straight between the two.</summary>
internal sealed class GridStorage(GridBlock block) : IFieldStorage
{
    public GlobalArray Array(StoredField stored)
    {
        if (stored.IsStack)
        {
            return Stack(stored);
        }

        return new GlobalArray(
            stored.Path,
            Math.Max(block.Grid.Dimensions, 1),
            block.Whole.Size,
            block.Owned,
            (box, values) => stored.Fields()[0].Read(stored.Component, box, values),
            (box, values) => stored.Fields()[0].Write(stored.Component, box, values)
        );
    }

    public void Gather(StoredField stored) { }

    public void Scatter(StoredField stored) { }

    /// <summary>The fields' values on one plane of the grid lie together, so that a rank's part is a box.</summary>
    private GlobalArray Stack(StoredField stored)
    {
        IReadOnlyList<Field> fields = stored.Fields();
        Box owned = block.Owned;
        return new GlobalArray(
            stored.Path,
            3,
            block.Whole.Size.With(2, block.Whole.End.Z * fields.Count),
            owned.With(2, owned.Start.Z * fields.Count, owned.End.Z * fields.Count),
            (piece, values) => Move(piece, values, toFile: true),
            (piece, values) => Move(piece, values, toFile: false)
        );

        void Move(Box piece, Span<double> values, bool toFile)
        {
            int planeLength = (int)(piece.Size.X * piece.Size.Y);
            for (long z = piece.Start.Z; z < piece.End.Z; z++)
            {
                Field field = fields[(int)(z % fields.Count)];
                Box plane = piece.With(2, z / fields.Count, z / fields.Count + 1);
                Span<double> part = values.Slice((int)(z - piece.Start.Z) * planeLength, planeLength);
                if (toFile)
                {
                    field.Read(stored.Component, plane, part);
                }
                else
                {
                    field.Write(stored.Component, plane, part);
                }
            }
        }
    }
}
