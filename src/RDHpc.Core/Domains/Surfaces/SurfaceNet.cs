using RDHpc.Domains.Particles;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Surfaces;

/// <summary>
/// Triangles to draw a membrane with: a vertex in each cell that it cuts, joined round each edge that it cuts (Gibson
/// 1998).
/// </summary>
internal static class SurfaceNet
{
    public static GlobalArray[] Arrays(Membrane membrane, NarrowBand band, SimulationBox simulationBox, bool isRoot)
    {
        HashSet<Index3> cut = [.. band.Cells.Where(band.IsCut)];
        Dictionary<Index3, int> numbers = [];
        List<double> points = [];
        List<double> triangles = [];

        // The cells past the box's upper ends own edges too.
        IEnumerable<Index3> corners = band
            .Cells.Where(cut.Contains)
            .SelectMany(cell => Box.OfSize(new(2, 2, 2)).Shift(cell).Points);
        foreach (Index3 corner in corners.Distinct())
        {
            bool isInside = band.IsInside(corner);
            for (int axis = 0; axis < 3; axis++)
            {
                Index3 along = Step(axis);
                Index3 left = Step(axis + 1);
                Index3 below = Step(axis + 2);
                Index3[] ring = [corner, corner - left, corner - left - below, corner - below];
                if (ring.Any(cut.Contains) && isInside != band.IsInside(corner + along))
                {
                    int[] four = [.. (isInside ? ring : ring.Reverse()).Select(Vertex)];
                    triangles.AddRange([four[0], four[1], four[2], four[0], four[2], four[3]]);
                }
            }
        }

        return [Array("points", points), Array("triangles", triangles) with { IsInteger = true }];

        static Index3 Step(int axis) => default(Index3).With(axis % 3, 1);

        int Vertex(Index3 cell)
        {
            if (numbers.TryAdd(cell, numbers.Count))
            {
                Point middle = Clamp(band.Corner(cell) + 0.5 * band.Size);
                Point position = membrane.TryProject(middle, band.Size.Length, out SurfacePoint onMembrane)
                    ? Clamp(onMembrane.Position)
                    : middle;
                points.AddRange([position.X, position.Y, position.Z]);
            }

            return numbers[cell];
        }

        Point Clamp(Point point) =>
            Point.Min(Point.Max(point, simulationBox.Min), simulationBox.Min + simulationBox.Size);

        GlobalArray Array(string name, List<double> values)
        {
            var size = new Index3(3, values.Count / 3, 1);
            return GlobalArray.Over(
                $"surfaces/{membrane.Name}/{name}",
                2,
                size,
                isRoot ? Box.OfSize(size) : default,
                values.ToArray()
            );
        }
    }
}
