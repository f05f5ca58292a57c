using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Numerics.Elements;

/// <summary>The entry ∫ weight·φψ + ∇φ·(D∇ψ − velocity·ψ) in the row of φ and the column of ψ.</summary>
internal sealed record Form(Expr Weight, IReadOnlyList<Expr> Diffusion, IReadOnlyList<Expr> Velocity)
{
    public Form(Expr weight)
        : this(weight, [], []) { }

    /// <summary>The weight, then three of each of the others.</summary>
    public Expr[] Coefficients => [Weight, .. Padded(Diffusion), .. Padded(Velocity)];

    private static IEnumerable<Expr> Padded(IReadOnlyList<Expr> some) =>
        some.Concat(Enumerable.Repeat(Expr.Zero, 3 - some.Count));
}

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

    public CsrMatrix OverCells(Form form, Scalars parameters) =>
        Sum(
            form,
            parameters,
            space.Blocks.Select(block =>
                (block, ReferenceCell.Gauss(block.Cells.Shape, Points(form)), Enumerable.Range(0, block.Cells.Count))
            )
        );

    public CsrMatrix OverFaces(IEnumerable<Patch> patches, Form form, Scalars parameters) =>
        Sum(
            form,
            parameters,
            patches.Select(patch =>
                (patch.Block, patch.Block.Reference.OnFace(patch.Face, Points(form)), patch.Cells.AsEnumerable())
            )
        );

    private static void Integrate(CellValues cell, ReadOnlySpan<double> at, Span<Point> slopes, Span<double> entries)
    {
        entries.Clear();
        for (int q = 0, n = cell.Count; q < n; q++)
        {
            Point d = new(at[n + q], at[2 * n + q], at[3 * n + q]);
            Point velocity = new(at[4 * n + q], at[5 * n + q], at[6 * n + q]);
            double[] values = cell.Values[q];
            for (int node = 0; node < slopes.Length; node++)
            {
                slopes[node] = cell.Slope(q, node);
            }

            for (int row = 0, i = 0; row < slopes.Length; row++)
            {
                double plain = cell.Weights[q] * (at[q] * values[row] - velocity.Dot(slopes[row]));
                Point flux = cell.Weights[q] * new Point(d.X * slopes[row].X, d.Y * slopes[row].Y, d.Z * slopes[row].Z);
                for (int column = 0; column < slopes.Length; column++)
                {
                    entries[i++] += plain * values[column] + flux.Dot(slopes[column]);
                }
            }
        }
    }

    /// <summary>Exact for constant coefficients in straight cells.</summary>
    private int Points(Form form) =>
        space.Degree + (space.Mesh.Bulges.Count > 0 || form.Coefficients.Symbols<Coordinate>().Any() ? 2 : 1);

    private CsrMatrix Sum(
        Form form,
        Scalars parameters,
        IEnumerable<(ElementBlock Block, Rule Rule, IEnumerable<int> Cells)> parts
    )
    {
        double[] values = new double[Mass.Values.Length];
        foreach ((ElementBlock block, Rule rule, IEnumerable<int> cells) in parts)
        {
            var cell = new CellValues(space, block, rule);
            var formulas = new CellFormulas(cell, form.Coefficients, parameters, []);
            Point[] slopes = new Point[cell.Unknowns.Length];
            double[] entries = new double[cell.Unknowns.Length * cell.Unknowns.Length];
            foreach (int number in cells)
            {
                cell.Enter(number);
                Integrate(cell, formulas.Evaluate(), slopes, entries);
                for (int i = 0; i < entries.Length; i++)
                {
                    values[Mass.Find(cell.Unknowns[i / slopes.Length], cell.Unknowns[i % slopes.Length])] +=
                        entries[i] / unit;
                }
            }
        }

        return Mass with
        {
            Values = values,
        };
    }
}
