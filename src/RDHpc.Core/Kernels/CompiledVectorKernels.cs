using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>
/// The vector operations as formulas, so that every device that compiles kernels has them. Each is compiled when it is
/// first used.
/// </summary>
internal sealed class CompiledVectorKernels(Workspace workspace, int components) : VectorKernels
{
    private static readonly Port X = new("vector x");
    private static readonly Port Y = new("vector y");
    private static readonly RuntimeScalar A = new("vector a");
    private static readonly RuntimeScalar B = new("vector b");

    private readonly Totals maxima = new(Combine.Max, components);
    private readonly Totals products = new(Combine.Sum, components);

    public override int CellsPerProduct => ExactSum.Limbs;

    private Kernel ZeroKernel => field ??= Assigning(_ => 0);

    private Kernel ScaleKernel => field ??= Assigning(k => A * (Expr)X[k]);

    private Kernel AxpbyKernel => field ??= Assigning(k => B * (Expr)Y[k] + A * (Expr)X[k]);

    private Kernel MaximumKernel => field ??= Reducing(k => Formulas.Abs(X[k]));

    private Kernel ProductKernel => field ??= Reducing(k => X[k] * (Expr)Y[k]);

    public override void Zero(Field y) => Run(ZeroKernel, y, y);

    public override void Axpby(double a, Field x, double b, Field y)
    {
        workspace.Scalars[A].Value = a;
        workspace.Scalars[B].Value = b;
        Run(b == 0 ? ScaleKernel : AxpbyKernel, x, y);
    }

    public override void MultiAxpy(ReadOnlySpan<double> a, ReadOnlySpan<Field> x, Field y)
    {
        for (int j = 0; j < a.Length; j++)
        {
            Axpby(a[j], x[j], 1, y);
        }
    }

    public override void LargestMagnitudes(Field x, Span<long> bits)
    {
        maxima.Clear();
        Run(MaximumKernel, x, x, maxima);
        for (int k = 0; k < components; k++)
        {
            bits[k] = BitConverter.DoubleToInt64Bits(maxima[k]) & long.MaxValue;
        }
    }

    public override void MultiDot(Field x, ReadOnlySpan<Field> y, Span<long> cells)
    {
        cells.Clear();
        for (int j = 0; j < y.Length; j++)
        {
            products.Clear();
            Run(ProductKernel, x, y[j], products);
            products.AddAllTo(cells.Slice(j * ExactSum.Limbs, ExactSum.Limbs));
        }
    }

    public override double Round(ReadOnlySpan<long> cells) => ExactSum.Round(cells);

    private Kernel Assigning(Func<int, Expr> value) =>
        Compile(new Formula { Assignments = Formula.Assign(Y, Enumerable.Range(0, components).Select(value)) });

    private Kernel Reducing(Func<int, Expr> term) =>
        Compile(new Formula { Terms = [.. Enumerable.Range(0, components).Select(term)] });

    private Kernel Compile(Formula formula) =>
        new(workspace, [new Piece(workspace.Layout.Whole, formula)], workspace.Layout.Block);

    private void Run(Kernel kernel, Field x, Field y, Totals? totals = null)
    {
        workspace[X].Field = x;
        workspace[Y].Field = y;
        kernel.Run(workspace.Layout.Block, kernel.Uniforms, totals);
    }
}
