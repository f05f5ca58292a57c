using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>One rank's block of a grid, and its shape in memory.</summary>
internal sealed record Layout(Box Whole, Box Block, Shape Shape)
{
    public Box WithGhosts => Block.Grow(Shape.Ghosts);

    /// <summary>The place of a point of the whole grid in the first component of a field.</summary>
    public long PlaceOf(Index3 point, Strides strides) => strides.Origin + strides.Of(point - Block.Start);
}
