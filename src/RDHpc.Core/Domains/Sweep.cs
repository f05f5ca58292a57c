using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains;

/// <summary>Boxes to compute while the halos travel, and those that must wait for them.</summary>
internal sealed record Route(Box[] Interior, Box[] Border);

/// <summary>Applies a formula to all points, after taking the maps and reductions that it uses.</summary>
internal sealed class Sweep
{
    // Slabs let periodic rows be wrapped while they are in the cache, and MPI move long messages on between two.
    private const long SlabPoints = 1 << 16;

    private static readonly Route Nowhere = new([], []);

    private readonly Subdomain subdomain;
    private readonly Mappings.Stage[] maps;
    private readonly ReductionEvaluator? reductions;
    private readonly Exchange[] halos;
    private readonly Route whole;

    /// <param name="deep">If given, it fetches the points of other ranks, and the sweep does not.</param>
    public Sweep(Subdomain subdomain, Formula formula, DeepHalo? deep = null)
    {
        this.subdomain = subdomain;
        (formula, maps) = subdomain.Mappings.Extract(formula);
        reductions = ReductionEvaluator.UsedBy(subdomain, formula.Values);
        List<Piece> pieces = subdomain.Pieces(formula);
        halos =
        [
            .. pieces
                .SelectMany(piece => piece.Formula.Values)
                .Symbols<Element>()
                .Where(element => element.Offset != default && !element.Port.IsTable)
                .GroupBy(element => element.Port)
                .Select(port => new Exchange(
                    subdomain.HaloFor([.. port], deep?.Extent(-1)),
                    subdomain.Workspace[port.Key]
                )),
        ];
        Kernel = new Kernel(subdomain.Workspace, pieces, deep?.Extent(0) ?? subdomain.Owned);
        whole = RouteThrough([subdomain.Owned]);
    }

    public Kernel Kernel { get; }

    public Route RouteThrough(IEnumerable<Box> boxes)
    {
        Box inside = halos.Aggregate(subdomain.Owned, (box, exchange) =>
            box.Intersect(exchange.Halo.Interior(subdomain.Owned))
        );
        long slab = subdomain.Workspace.Device.IsAsynchronous
            ? long.MaxValue
            : Math.Max(SlabPoints, subdomain.Owned.Size.X);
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
        WrapRows(subdomain.Owned);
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
            subdomain.Ranks.Poll();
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
