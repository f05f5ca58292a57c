using RDHpc.Expressions;
using RDHpc.Kernels.Lowering;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>
/// A piecewise formula, compiled for one workspace. Regions belong to the whole grid, so a point meets the same
/// instructions, and is rounded alike, however the grid is split or tiled.
/// </summary>
internal sealed class Kernel
{
    private readonly Compiled[] pieces;
    private readonly Binding[] ports;
    private readonly Evaluator uniforms;
    private readonly NanChecker nanChecker;

    /// <param name="extent">The points that it may be run on. Pieces elsewhere are not compiled.</param>
    public Kernel(Workspace workspace, IEnumerable<Piece> pieces, Box extent)
    {
        var lowering = new Lowerer();
        List<Compiled> compiled = [];
        List<Binding> used = [];
        foreach (Piece piece in pieces)
        {
            // All pieces are lowered, so that uniforms have the same slots, and kernels the same code, on every rank.
            var code = new KernelCode(piece.Formula.Rewrite(lowering.Lower), workspace.Layout.Shape);
            if (piece.Region.Intersect(extent) is { IsEmpty: false } region)
            {
                Binding[] bindings = [.. code.Ports.Select(port => workspace[port])];
                compiled.Add(new Compiled(region, workspace.Device.Prepare(code, workspace.Layout, bindings)));
                used.AddRange(bindings);
            }
        }

        this.pieces = [.. compiled];
        ports = [.. used.Distinct()];
        uniforms = new Evaluator(lowering.Uniforms, workspace.Scalars);
        nanChecker = workspace.NanChecker;
    }

    /// <summary>The number of values per point that it reads or writes.</summary>
    public int Streams => ports.Select(port => port.Field).Distinct().Sum(bound => bound.Components);

    /// <summary>The values that the workspace's present scalars give.</summary>
    public ReadOnlySpan<double> Uniforms => uniforms.Evaluate();

    /// <summary>Runs on the part of a box that lies within the extent, with the fields that are bound now.</summary>
    /// <param name="totals">Takes the formula's terms, if it has any.</param>
    public void Run(in Box box, ReadOnlySpan<double> values, Totals? totals = null)
    {
        foreach (Compiled piece in pieces)
        {
            if (piece.Region.Intersect(box) is { IsEmpty: false } part)
            {
                piece.Launch.Run(part, values, nanChecker, totals);
            }
        }
    }

    private sealed record Compiled(Box Region, Launch Launch);

    /// <summary>Holds what a kernel would run with at one moment, so that it can be run later.</summary>
    public sealed class Snapshot(Kernel kernel)
    {
        private readonly Field[] fields = new Field[kernel.ports.Length];
        private readonly double[] values = new double[kernel.Uniforms.Length];
        private double time;

        public void Capture()
        {
            kernel.Uniforms.CopyTo(values);
            time = kernel.nanChecker.Time;
            for (int i = 0; i < fields.Length; i++)
            {
                fields[i] = kernel.ports[i].Field;
            }
        }

        /// <summary>Binds the ports as they were, and gives the uniforms.</summary>
        public ReadOnlySpan<double> Restore()
        {
            kernel.nanChecker.Time = time;
            for (int i = 0; i < fields.Length; i++)
            {
                kernel.ports[i].Field = fields[i];
            }

            return values;
        }
    }
}
