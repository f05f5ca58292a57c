using MathNet.Numerics.LinearAlgebra;
using RDHpc.Domains;
using RDHpc.Models.Meshes;
using RDHpc.Numerics.Polynomials;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Elements;

/// <summary>Lagrange's polynomials on evenly spaced nodes of a unit cell.</summary>
internal sealed class ReferenceCell
{
    private readonly Index3[] lattice;
    private readonly Matrix<double> coefficients;

    public ReferenceCell(CellShape shape, int degree)
    {
        Shape = shape;
        Degree = degree;
        lattice =
        [
            .. Cube(degree + 1, shape.Dimension).Where(node => !shape.IsSimplex || node.X + node.Y + node.Z <= degree),
        ];
        Nodes = [.. lattice.Select(node => new Point(node.X, node.Y, node.Z) / degree)];
        coefficients = Matrix<double>
            .Build.Dense(Nodes.Length, Nodes.Length, (node, term) => Monomial(Nodes[node], lattice[term]))
            .Inverse();
    }

    public CellShape Shape { get; }

    public int Degree { get; }

    public Point[] Nodes { get; }

    /// <summary>The linear cells between the nodes.</summary>
    public IEnumerable<int[]> Pieces =>
        from corner in Cube(Degree, Shape.Dimension)
        from piece in Split(Shape)
        let nodes = piece.Select(offset => Array.IndexOf(lattice, Unshear(corner + offset))).ToArray()
        where nodes.Min() >= 0
        select nodes;

    /// <summary>The cells of a shape that fill the unit cube. Simplices lie along its diagonal (Kuhn 1960).</summary>
    public static IEnumerable<Index3[]> Split(CellShape shape)
    {
        return shape.IsSimplex
            ? Paths(default)
            :
            [
                [.. Cube(2, shape.Dimension)],
            ];

        IEnumerable<Index3[]> Paths(Index3 from) =>
            Enumerable
                .Range(0, shape.Dimension)
                .Where(axis => from[axis] == 0)
                .SelectMany(axis => Paths(from.With(axis, 1)))
                .DefaultIfEmpty([])
                .Select(rest => (Index3[])[from, .. rest]);
    }

    /// <summary>The weight of each vertex at a place.</summary>
    public static double[] VertexWeights(CellShape shape, Point place)
    {
        double[] shares = new double[shape.Vertices];
        for (int vertex = 0; vertex < shares.Length; vertex++)
        {
            shares[vertex] = shape.IsSimplex ? Barycentric(vertex) : Multilinear(vertex);
        }

        return shares;

        double Barycentric(int vertex) => vertex == 0 ? 1 - place.X - place.Y - place.Z : place[vertex - 1];

        // The bits of a cube's vertex are its coordinates.
        double Multilinear(int vertex)
        {
            double share = 1;
            for (int axis = 0; axis < shape.Dimension; axis++)
            {
                share *= (vertex >> axis & 1) == 1 ? place[axis] : 1 - place[axis];
            }

            return share;
        }
    }

    /// <summary>
    /// Gauss's rule with so many points along each axis. A simplex is a collapsed cube (Stroud 1971).
    /// </summary>
    public static QuadratureRule Gauss(CellShape shape, int points)
    {
        (double[] Nodes, double[] Weights)[] lines =
        [
            .. Enumerable.Range(0, shape.Dimension).Select(axis => new Jacobi(Collapsed(axis), 0).GaussRule(points)),
        ];
        (Point Place, double Weight)[] all = [.. Cube(points, shape.Dimension).Select(At)];
        return new([.. all.Select(one => one.Place)], [.. all.Select(one => one.Weight)]);

        int Collapsed(int axis) => shape.IsSimplex ? shape.Dimension - 1 - axis : 0;

        (Point, double) At(Index3 point)
        {
            Point place = default;
            double weight = 1;
            double room = 1;
            for (int axis = 0; axis < shape.Dimension; axis++)
            {
                double share = (1 + lines[axis].Nodes[point[axis]]) / 2;
                place += room * share * Point.Unit(axis);
                weight = weight * lines[axis].Weights[point[axis]] / (2 << Collapsed(axis));
                if (shape.IsSimplex)
                {
                    room *= 1 - share;
                }
            }

            return (place, weight);
        }
    }

    /// <summary>Gauss's rule on a face.</summary>
    public QuadratureRule OnFace(int face, int points)
    {
        QuadratureRule own = Gauss(Shape.Face, points);
        Point[] corners = [.. Shape.Faces[face].Select(vertex => Point.From(Shape.Corner(vertex)))];
        return new(
            [
                .. own.Places.Select(place =>
                    VertexWeights(Shape.Face, place)
                        .Zip(corners, (share, corner) => share * corner)
                        .Aggregate((a, b) => a + b)
                ),
            ],
            own.Weights,
            Point.From([
                .. Enumerable
                    .Range(0, Shape.Dimension)
                    .Select(axis => FaceShare(face, Point.Unit(axis)) - FaceShare(face, default)),
            ])
        );
    }

    public int[] NodesOf(int face) =>
        [.. Enumerable.Range(0, Nodes.Length).Where(node => FaceShare(face, Nodes[node]) > 1 - 1e-9)];

    /// <summary>How far a place lies outside.</summary>
    public double DistanceOutside(Point place) =>
        Math.Max(0, Enumerable.Range(0, Shape.Faces.Length).Max(face => FaceShare(face, place)) - 1);

    /// <summary>Each polynomial at a place.</summary>
    public double[] Values(Point place) => Combine(power => Monomial(place, power));

    public Point[] Gradients(Point place)
    {
        double[][] along =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis =>
                    Combine(power =>
                        power[axis] == 0 ? 0 : power[axis] * Monomial(place, power.With(axis, power[axis] - 1))
                    )
                ),
        ];
        return [.. Nodes.Select((_, node) => new Point(along[0][node], along[1][node], along[2][node]))];
    }

    private static IEnumerable<Index3> Cube(int side, int dimensions) =>
        Box.OfSize(Index3.From(axis => axis < dimensions ? side : 1)).Points;

    private static double Monomial(Point place, Index3 power) =>
        Math.Pow(place.X, power.X) * Math.Pow(place.Y, power.Y) * Math.Pow(place.Z, power.Z);

    private double[] Combine(Func<Index3, double> term) =>
        [.. coefficients.LeftMultiply(Vector<double>.Build.DenseOfEnumerable(lattice.Select(term)))];

    private double FaceShare(int face, Point place) =>
        Shape.Faces[face].Sum(vertex => VertexWeights(Shape, place)[vertex]);

    /// <summary>Takes the simplex x ≥ y ≥ z, which Kuhn's pieces fill, to the unit one.</summary>
    private Index3 Unshear(Index3 point) =>
        Shape.IsSimplex ? new(point.X - point.Y, point.Y - point.Z, point.Z) : point;
}
