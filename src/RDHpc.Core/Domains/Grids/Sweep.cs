using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>
/// Applies a formula to the whole grid. It first takes the reductions that the formula uses, and then computes the
/// interior of the block while the halos travel.
/// </summary>
internal sealed class Sweep
{
    // MPI moves a long message on only during its own calls, so the interior is computed in slabs.
    private const int Slabs = 4;
    private const long SmallestSlab = 1 << 16;

    private readonly Communicator ranks;
    private readonly Measurements? reductions;
    private readonly (Halo Halo, Binding Port)[] halos;
    private readonly Pass[] interior;
    private readonly Pass border;

    public Sweep(GridBlock block, Formula formula)
    {
        ranks = block.Ranks;
        reductions = Measurements.Behind(block, formula.Values);
        List<Piece> pieces = block.Grid.Pieces(formula);
        halos = Halos(block, pieces.SelectMany(piece => piece.Formula.Values));
        var kernel = new Kernel(block.Workspace, pieces);
        Box inside = halos.Aggregate(block.Owned, (box, exchange) => box.Intersect(exchange.Halo.Interior(block.Owned)));
        long slab = inside == block.Owned ? inside.Count : Math.Max(inside.Count / Slabs, SmallestSlab);
        interior = [.. inside.Pieces(slab).Select(box => kernel.Over(box))];
        border = kernel.Over(block.Owned.Without(inside));
    }

    /// <summary>The exchanges that some formulas need, each with the port that it fills.</summary>
    public static (Halo Halo, Binding Port)[] Halos(GridBlock block, IEnumerable<Expr> formulas) =>
    [
        .. formulas.Symbols<Element>().Where(element => element.Offset != default && element.Port.Definition is null)
            .GroupBy(element => element.Port)
            .Select(port => (block.HaloFor([.. port]), block.Workspace[port.Key])),
    ];

    /// <summary>Collective.</summary>
    /// <param name="totals">Takes this rank's terms, if the formula has any.</param>
    public void Run(Totals? totals = null)
    {
        reductions?.Update();
        for (int i = 0; i < halos.Length; i++)
        {
            halos[i].Halo.Begin(halos[i].Port.Field);
            if (i < halos.Length - 1)
            {
                halos[i].Halo.Finish(halos[i].Port.Field);
            }
        }

        foreach (Pass slab in interior)
        {
            slab.Run(totals);
            ranks.Poll();
        }

        if (halos is [.., var last])
        {
            last.Halo.Finish(last.Port.Field);
        }

        border.Run(totals);
    }
}
