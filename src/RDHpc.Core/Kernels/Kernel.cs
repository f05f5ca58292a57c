using RDHpc.Expressions;
using RDHpc.Kernels.Lowering;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>
/// A piecewise formula in one workspace. Regions belong to the whole grid, so a point meets the same instructions,
/// and is rounded alike, however the grid is split.
/// </summary>
internal sealed class Kernel
{
    private readonly Workspace workspace;
    private readonly Piece[] pieces;
    private readonly Evaluator uniforms;

    public Kernel(Workspace workspace, IEnumerable<Piece> pieces)
    {
        var lowering = new Lowerer();
        this.workspace = workspace;
        this.pieces = [.. pieces.Select(piece => piece with { Formula = piece.Formula.Rewrite(lowering.Lower) })];
        uniforms = new Evaluator(lowering.Uniforms, workspace.Scalars);
    }

    /// <summary>Compiles the pieces that meet some boxes.</summary>
    public Pass Over(params IEnumerable<Box> boxes)
    {
        List<Launch> launches = [];
        foreach (Box box in boxes)
        {
            foreach (Piece piece in pieces.Where(piece => !piece.Region.Intersect(box).IsEmpty))
            {
                var code = new KernelCode(piece.Formula, workspace.Layout.Shape);
                Binding[] ports = [.. code.Ports.Select(port => workspace[port])];
                launches.Add(workspace.Device.Prepare(code, workspace.Layout, piece.Region.Intersect(box), ports));
            }
        }

        return new Pass([.. launches], uniforms, workspace.Watch);
    }
}

/// <summary>A kernel, ready to run on fixed points with the workspace's current fields and scalars.</summary>
internal sealed class Pass(Launch[] launches, Evaluator uniforms, Watch watch)
{
    /// <param name="totals">Takes the formula's terms, if it has any.</param>
    public void Run(Totals? totals = null)
    {
        ReadOnlySpan<double> values = launches.Length == 0 ? [] : uniforms.Evaluate();
        foreach (Launch launch in launches)
        {
            launch.Run(values, watch, totals);
        }
    }
}
