using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Numerics.Transforms;

/// <summary>One rank's share of a spectrum, as whole lines along one axis.</summary>
/// <param name="Whole">The number of modes along each axis.</param>
internal sealed unsafe record ModeBlock(Index3 Whole, Box Owned, int Axis, int Parts)
{
    /// <summary>Room for a value at each mode.</summary>
    public Tile Allocate(Workspace owner, int components) => Tile.Allocate(owner, Owned, Axis, Parts, components);

    /// <summary>One component for a file, with lines as rows and the parts of a mode side by side.</summary>
    public GlobalArray Stored(string path, Tile tile, int component)
    {
        (int middle, int slowest) = Tile.Others(Axis);
        return new(
            path,
            3,
            InFile(Whole),
            new Box(InFile(Owned.Start), InFile(Owned.End)),
            (piece, values) => Move(piece, values, outwards: true),
            (piece, values) => Move(piece, values, outwards: false)
        );

        Index3 InFile(Index3 mode) => new(mode[Axis] * Parts, mode[middle], mode[slowest]);

        void Move(Box piece, Span<double> values, bool outwards)
        {
            int length = (int)piece.Size.X;
            for (int done = 0; done < piece.Count; done += length)
            {
                Index3 first = piece.Point(done);
                double* line = tile.At(component, default(Index3).With(middle, first.Y).With(slowest, first.Z));
                Span<double> held = new(line + first.X, length);
                Span<double> buffer = values.Slice(done, length);
                if (outwards)
                {
                    held.CopyTo(buffer);
                }
                else
                {
                    buffer.CopyTo(held);
                }
            }
        }
    }
}
