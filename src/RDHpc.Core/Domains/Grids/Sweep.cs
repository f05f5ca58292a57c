using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>Boxes to compute while the halos travel, and those that must wait for them.</summary>
internal sealed record Route(Box[] Interior, Box[] Border);

/// <summary>Applies a formula to the whole grid, after taking the maps and reductions that it uses.</summary>
internal sealed class Sweep
{
    // Slabs let periodic rows be wrapped while they are in the cache, and MPI move long messages on between two.
    private const long SlabPoints = 1 << 16;

    private static readonly Route Nowhere = new([], []);

    private readonly GridBlock block;
    private readonly Mappings.Stage[] maps;
    private readonly Measurements? reductions;
    private readonly Exchange[] halos;
    private readonly Route whole;

    /// <param name="deep">If given, it fetches the points of other ranks, and the sweep does not.</param>
    public Sweep(GridBlock block, Formula formula, DeepHalo? deep = null)
    {
        this.block = block;
        (formula, maps) = block.Mappings.Extract(formula);
        reductions = Measurements.Behind(block, formula.Values);
        List<Piece> pieces = block.Grid.Pieces(formula);
        halos =
        [
            .. pieces
                .SelectMany(piece => piece.Formula.Values)
                .Symbols<Element>()
                .Where(element => element.Offset != default && !element.Port.IsTable)
                .GroupBy(element => element.Port)
                .Select(port => new Exchange(block.HaloFor([.. port], deep?.Extent(-1)), block.Workspace[port.Key])),
        ];
        Kernel = new Kernel(block.Workspace, pieces, deep?.Extent(0) ?? block.Owned);
        whole = RouteThrough([block.Owned]);
    }

    public Kernel Kernel { get; }

    public Route RouteThrough(IEnumerable<Box> boxes)
    {
        Box inside = halos.Aggregate(block.Owned, (box, exchange) =>
            box.Intersect(exchange.Halo.Interior(block.Owned))
        );
        long slab = block.Workspace.Device.IsAsynchronous ? long.MaxValue : Math.Max(SlabPoints, block.Owned.Size.X);
        return new Route(
            [.. boxes.SelectMany(box => box.Intersect(inside).Pieces(Math.Min(slab, box.Count)))],
            [.. boxes.SelectMany(box => box.Without(inside))]
        );
    }

    /// <summary>Collective.</summary>
    /// <param name="totals">Takes this rank's terms, if the formula has any.</param>
    public void Run(Totals? totals = null)
    {
        Gather();
        Run(whole, Kernel.Uniforms, totals);
    }

    /// <summary>Collective. Makes ready to run <see cref="Kernel"/> anywhere in the block.</summary>
    public void Prepare()
    {
        Gather();
        Run(Nowhere, []);
        WrapRows(block.Owned);
    }

    /// <summary>Collective. Exchanges the halos, and computes some boxes.</summary>
    public void Run(Route route, ReadOnlySpan<double> uniforms, Totals? totals = null)
    {
        for (int i = 0; i < halos.Length; i++)
        {
            halos[i].Halo.Begin(halos[i].Port.Field);
            if (i < halos.Length - 1)
            {
                halos[i].Halo.Finish(halos[i].Port.Field);
            }
        }

        foreach (ref readonly Box box in route.Interior.AsSpan())
        {
            WrapRows(box);
            Kernel.Run(box, uniforms, totals);
            block.Ranks.Poll();
        }

        if (halos is [.., var last])
        {
            last.Halo.Finish(last.Port.Field);
        }

        foreach (ref readonly Box box in route.Border.AsSpan())
        {
            WrapRows(box);
            Kernel.Run(box, uniforms, totals);
        }
    }

    /// <inheritdoc cref="Halo.WrapRows"/>
    public void WrapRows(in Box box)
    {
        foreach ((Halo halo, Binding port) in halos)
        {
            halo.WrapRows(port.Field, box);
        }
    }

    private void Gather()
    {
        foreach (Mappings.Stage map in maps)
        {
            map.Run();
        }

        reductions?.Update();
    }

    private sealed record Exchange(Halo Halo, Binding Port);
}
