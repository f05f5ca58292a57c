using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// Transforms fields axis by axis, with a transpose wherever the next axis is split. The spectrum is never stored: a
/// filter sees each of its lines along the last axis, in the last split, and the way back starts from there.
/// </summary>
internal sealed class GridTransform
{
    private readonly List<Stage> stages = [];
    private readonly LinePass last;
    private readonly Tile[] source;
    private readonly Tile[] target;
    private readonly Tile[] arrived;
    private readonly Tile[] leaving;

    // True if the input has already taken the first pass.
    private bool hasLeft;

    /// <param name="input">It may be destroyed.</param>
    public GridTransform(GridBlock block, IReadOnlyList<AxisTransform> axes, Tile input, Tile output)
        : this(block.Workspace, block.Ranks, block.Partition, axes, input, output) { }

    /// <param name="split">It may leave some ranks out.</param>
    public GridTransform(
        Workspace owner,
        Communicator ranks,
        Partition split,
        IReadOnlyList<AxisTransform> axes,
        Tile input,
        Tile output
    )
    {
        int fastest = 0;
        int parts = 1;
        source = [input];
        target = [output];
        arrived = source;
        leaving = target;
        if (axes.Count == 0 || split.Blocks[axes[0].Axis] > 1)
        {
            axes =
            [
                AxisTransform.None(0, split.Points.X, split.BlockOrEmpty(ranks.Rank).Size.X, input.Components),
                .. axes,
            ];
        }

        for (int i = 0; ; i++)
        {
            AxisTransform along = axes[i];
            Partition modes = split with { Points = split.Points.With(along.Axis, along.Modes) };
            Box box = split.BlockOrEmpty(ranks.Rank);
            Modes = new(modes.Points, modes.BlockOrEmpty(ranks.Rank), along.Axis, along.Parts);
            last = new LinePass(owner, along, box, fastest, parts, Modes.Owned.Size[along.Axis]);
            if (i == axes.Count - 1)
            {
                break;
            }

            int next = axes[i + 1].Axis;
            split = modes.Blocks[next] == 1 ? modes : Transpose.Along(next, modes.Points, ranks.Size);
            fastest = along.Axis;
            parts = along.Parts;
            var transpose = new Transpose(owner, ranks, modes, split, fastest, parts, input.Components);
            stages.Add(new Stage(last, arrived, leaving, transpose.Before, transpose));
            arrived = transpose.After;
            leaving = arrived;
        }
    }

    /// <summary>The modes that this rank's filters see.</summary>
    public ModeBlock Modes { get; }

    /// <summary>Changes over to other arrays of the same shape.</summary>
    public void Connect(in Tile input, in Tile output)
    {
        source[0] = input;
        target[0] = output;
    }

    /// <summary>Collective. Shows the input's spectrum, which is not normalised, to a filter.</summary>
    public void Analyse(LineFilter filter) => Forward(filter, null);

    /// <summary>Collective. The same, and transforms what the filter leaves into the output.</summary>
    /// <param name="next">
    /// Turns a box of the output, in place, into the input of the next call. If there are several passes, each box is
    /// changed and takes the first of them while it is in the cache.
    /// </param>
    public void Filter(LineFilter filter, Action<Box>? next = null)
    {
        Forward(filter, leaving);
        for (int i = stages.Count - 1; i >= 0; i--)
        {
            stages[i].Transpose.Backward();
            stages[i].Pass.Inverse(stages[i].Modes, stages[i].Output, i == 0 ? next : null);
        }

        hasLeft = next is not null;
        if (stages is [])
        {
            next?.Invoke(target[0].Box);
        }
    }

    private void Forward(LineFilter filter, Tile[]? results)
    {
        for (int i = 0; i < stages.Count; i++)
        {
            if (i > 0 || !hasLeft)
            {
                stages[i].Pass.Forward(stages[i].Input, stages[i].Modes);
            }

            stages[i].Transpose.Forward();
        }

        last.Filter(arrived, filter, results);
    }

    private sealed record Stage(LinePass Pass, Tile[] Input, Tile[] Output, Tile[] Modes, Transpose Transpose);
}
