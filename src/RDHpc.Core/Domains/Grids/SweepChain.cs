using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>
/// Runs one sweep many times over. On a block too large for the cache, or one with a <see cref="DeepHalo"/>, it saves
/// up several sweeps and carries each tile through all of them while it is in the cache.
/// </summary>
/// <remarks>
/// Each sweep trails the one before by the stencil's reach, so it finds its inputs ready and overwrites nothing that
/// is still needed. Near a face that waits for a halo, each sweep leaves a shell one reach thicker. The shells are
/// done afterwards: all from one deep halo that travelled meanwhile, or with one exchange each. The bits are those of
/// single sweeps.
/// </remarks>
internal sealed class SweepChain
{
    /// <summary>Pausing after a multiple of this many sweeps wastes none of the gain.</summary>
    public const int LongestChain = 16;

    private const long FewestTiledValues = 1 << 20;

    private readonly Sweep sweep;
    private readonly GridBlock? block;
    private readonly DeepHalo? deep;
    private readonly Index3 reach;
    private Tiling? tiling;
    private Kernel.Snapshot[] snapshots = [];
    private int saved;

    public SweepChain(Subdomain subdomain, Formula formula)
    {
        // Only a grid has tiles, and only a formula that needs no sum over the grid can be put off.
        block = subdomain as GridBlock;
        if (block is not null && Stencils.AreLocal(formula.Values) && !block.Workspace.Device.IsAsynchronous)
        {
            long points = Box.OfSize(block.Workspace.Layout.Shape.Points).Count;
            deep = DeepHalo.For(block, formula);
            reach = Stencils.Reach(formula.Values);
            IsTiled = deep is not null || points * Math.Max(formula.Assignments.Count, 2) >= FewestTiledValues;
        }

        sweep = new Sweep(subdomain, formula, deep);
    }

    /// <summary>The same on all ranks.</summary>
    public bool IsTiled { get; }

    /// <summary>
    /// Collective. Asks for a sweep with the present fields and scalars. It may be put off until <see cref="Flush"/>.
    /// </summary>
    public void Add()
    {
        if (!IsTiled)
        {
            sweep.Run();
            return;
        }

        if (tiling is null)
        {
            tiling = new Tiling(block!, sweep, reach, deep);
            snapshots = [.. Enumerable.Range(0, tiling.Depth + 1).Select(_ => new Kernel.Snapshot(sweep.Kernel))];
        }

        snapshots[saved].Capture();
        saved++;
        if (saved == tiling.Depth)
        {
            Flush();
        }
    }

    /// <summary>Collective. Does all sweeps that were put off.</summary>
    public void Flush()
    {
        if (saved == 0)
        {
            return;
        }

        snapshots[^1].Capture();
        snapshots[0].Restore();
        deep?.Begin();
        RunCores(tiling!);
        deep?.Finish();
        for (int level = 0; level < saved; level++)
        {
            sweep.Run(tiling!.Shells[level], snapshots[level].Restore());
        }

        snapshots[^1].Restore();
        saved = 0;
    }

    private void RunCores(Tiling tiling)
    {
        for (long tile = 0; tile < tiling.Count; tile++)
        {
            Box box = tiling[tile];
            for (int level = 0; level < saved; level++)
            {
                if (box.Intersect(tiling.Cores[level]) is { IsEmpty: false } part)
                {
                    ReadOnlySpan<double> uniforms = snapshots[level].Restore();
                    if (tiling.HasWholeRows)
                    {
                        sweep.WrapRows(part);
                    }

                    sweep.Kernel.Run(part, uniforms);
                }

                box = box.Shift(tiling.Skew);
            }

            block!.Ranks.Poll();
        }
    }
}
