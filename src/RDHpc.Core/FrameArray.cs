using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc;

/// <summary>One array of a frame. Its values are read when they are asked for.</summary>
public sealed class FrameArray
{
    private readonly Frame frame;

    internal FrameArray(Frame frame, GlobalArray array)
    {
        this.frame = frame;
        Path = array.Path;
        Shape = [.. Enumerable.Range(0, array.Dimensions).Select(axis => array.Points[axis])];
        Texts = array.Texts;
    }

    /// <summary>Its place in the file, such as "fields/u".</summary>
    public string Path { get; }

    /// <summary>The length of each axis, from the one that runs fastest: x, y and z for a field.</summary>
    public IReadOnlyList<long> Shape { get; }

    /// <summary>The values of an array of names, such as a graph's labels. It is null for one of numbers.</summary>
    public IReadOnlyList<string>? Texts { get; }

    /// <summary>All values, with the first axis running fastest.</summary>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public double[] Read() => Read(new long[Shape.Count], Shape);

    /// <summary>The values of a box, with the first axis running fastest.</summary>
    /// <param name="start">The first index along each axis.</param>
    /// <param name="count">The number of values along each axis.</param>
    /// <exception cref="ArgumentException">The box does not lie within the array.</exception>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public double[] Read(IReadOnlyList<long> start, IReadOnlyList<long> count)
    {
        if (Texts is not null)
        {
            throw new InvalidOperationException($"{Path} holds names, not numbers. Use Texts.");
        }

        int axes = Shape.Count;
        if (start.Count != axes || count.Count != axes || !Enumerable.Range(0, axes).All(Fits))
        {
            throw new ArgumentException(
                $"The box must lie within {Path}, whose shape is [{string.Join(", ", Shape)}]."
            );
        }

        Index3 corner = Index3.From(axis => axis < axes ? start[axis] : 0);
        Index3 size = Index3.From(axis => axis < axes ? count[axis] : 1);
        var box = new Box(corner, corner + size);
        if (box.IsEmpty)
        {
            return [];
        }

        return frame.Read(stored =>
        {
            double[] values = new double[box.Count];
            stored.Open(Path).Read(box, values);
            return values;
        });

        bool Fits(int axis) => start[axis] >= 0 && count[axis] >= 0 && count[axis] <= Shape[axis] - start[axis];
    }
}
