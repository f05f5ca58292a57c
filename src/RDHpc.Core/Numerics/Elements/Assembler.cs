using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Numerics.Elements;

/// <summary>
/// Makes the matrices of a space, all with one pattern. They are divided by the mean volume of an unknown, so that the
/// mass is near the identity in any unit of length.
/// </summary>
internal sealed class Assembler
{
    private readonly ElementSpace space;
    private readonly double unit = 1;

    public Assembler(ElementSpace space)
    {
        this.space = space;
        Mass = space.Pattern();
        CsrMatrix mass = OverCells(new(1), new Scalars());
        unit = mass.Values.Sum() / space.Count;
        Mass = mass.Map((_, _, value) => value / unit);
    }

    public CsrMatrix Mass { get; }

    /// <summary>The integral of each unknown's polynomial.</summary>
    public double[] Volumes =>
        [.. Enumerable.Range(0, space.Count).Select(row => unit * Mass.Values[Mass.Row(row)].Sum())];

    public CsrMatrix OverCells(BilinearForm form, Scalars parameters) =>
        Sum(
            form,
            parameters,
            space.Blocks.Select(block =>
                (block, ReferenceCell.Gauss(block.Cells.Shape, Points(form)), Enumerable.Range(0, block.Cells.Count))
            )
        );

    public CsrMatrix OverFaces(IEnumerable<BoundaryPatch> patches, BilinearForm form, Scalars parameters) =>
        Sum(
            form,
            parameters,
            patches.Select(patch =>
                (patch.Block, patch.Block.Reference.OnFace(patch.Face, Points(form)), patch.Cells.AsEnumerable())
            )
        );

    private static void Integrate(CellValues cell, ReadOnlySpan<double> at, Span<Point> gradients, Span<double> entries)
    {
        entries.Clear();
        int n = cell.Count;
        for (int q = 0; q < n; q++)
        {
            Point d = new(at[n + q], at[2 * n + q], at[3 * n + q]);
            Point velocity = new(at[4 * n + q], at[5 * n + q], at[6 * n + q]);
            double[] values = cell.Values[q];
            for (int node = 0; node < gradients.Length; node++)
            {
                gradients[node] = cell.Gradient(q, node);
            }

            for (int row = 0; row < gradients.Length; row++)
            {
                double plain = cell.Weights[q] * (at[q] * values[row] - velocity.Dot(gradients[row]));
                Point flux =
                    cell.Weights[q] * new Point(d.X * gradients[row].X, d.Y * gradients[row].Y, d.Z * gradients[row].Z);
                for (int column = 0; column < gradients.Length; column++)
                {
                    entries[row * gradients.Length + column] += plain * values[column] + flux.Dot(gradients[column]);
                }
            }
        }
    }

    /// <summary>Exact for constant coefficients in straight cells.</summary>
    private int Points(BilinearForm form) =>
        space.Degree + (space.Mesh.Bulges.Count > 0 || form.Coefficients.Symbols<Coordinate>().Any() ? 2 : 1);

    private CsrMatrix Sum(
        BilinearForm form,
        Scalars parameters,
        IEnumerable<(ElementBlock Block, QuadratureRule QuadratureRule, IEnumerable<int> Cells)> parts
    )
    {
        double[] values = new double[Mass.Values.Length];
        foreach ((ElementBlock block, QuadratureRule rule, IEnumerable<int> cells) in parts)
        {
            var cell = new CellValues(space, block, rule);
            var formulas = new CellFormulas(cell, form.Coefficients, parameters, []);
            Point[] gradients = new Point[cell.Unknowns.Length];
            double[] entries = new double[cell.Unknowns.Length * cell.Unknowns.Length];
            foreach (int number in cells)
            {
                cell.Enter(number);
                Integrate(cell, formulas.Evaluate(), gradients, entries);
                for (int i = 0; i < entries.Length; i++)
                {
                    int row = cell.Unknowns[i / gradients.Length];
                    int column = cell.Unknowns[i % gradients.Length];
                    values[Mass.Find(row, column)] += entries[i] / unit;
                }
            }
        }

        return Mass with
        {
            Values = values,
        };
    }
}
