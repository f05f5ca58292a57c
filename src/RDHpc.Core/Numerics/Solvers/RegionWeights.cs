using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Near the cut of a region, interpolation draws on coarse points outside, which hold 0. That suits a given value, but
/// not a correction that should level off. Dividing by the share that is drawn from inside mends it.
/// </summary>
internal sealed class RegionWeights
{
    private const double SmallestShare = 0.01;

    private static readonly Port Share = new("share inside");
    private static readonly Port Mask = new("inside");

    private readonly Field share;
    private readonly Field? mask;
    private readonly Sweep? mark;
    private readonly GridTransfer interpolate;

    public RegionWeights(Region region, GridLevel fine, GridLevel coarse, TransferWeights[] taps)
    {
        fine.Block!.Workspace.Provide(Share, 1);
        share = fine.Block.Workspace[Share].Field;
        interpolate = new GridTransfer(fine.Block.Ranks, coarse, fine, [taps]);
        if (coarse.Block is { } block)
        {
            block.Workspace.Provide(Mask, 1);
            mask = block.Workspace[Mask].Field;
            Expr level = region.Level.Substitute(symbol =>
                symbol is Coordinate(var axis) ? coarse.Grid.Coordinate(axis) : null
            );
            mark = block.Compile(Mask, [level > 0]);
        }
    }

    /// <summary>The factor at a fine point, for what is restricted from it and what is interpolated to it.</summary>
    public static Expr Factor => 1 / Max(Share[0], SmallestShare);

    /// <summary>Collective.</summary>
    public void Update()
    {
        mark?.Run();
        interpolate.Apply(mask, share, add: false);
    }
}
