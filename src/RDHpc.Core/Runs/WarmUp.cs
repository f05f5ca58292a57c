using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs;

/// <summary>
/// Most of a small run's time goes into compiling generic code on its first use. A spare core can do the part that
/// every run shares, while the model is being read.
/// </summary>
internal static class WarmUp
{
    public static void Begin() => new Thread(() => ThreadRanks.Run(1, Exercise)) { IsBackground = true }.Start();

    private static double Exercise(Communicator alone)
    {
        var grid = new Grid(new Domain([new DomainAxis(0, 1, 4, Centering.Cell, Periodic: false)], default));
        var reach = new Index3(1, 0, 0);
        using Device cpu = Devices.Open("cpu");
        using var block = new GridBlock(
            grid,
            grid.Split(1, reach),
            new Shape(grid.Whole.Size, reach),
            alone,
            cpu,
            new Scalars()
        );
        var port = new Port("values");
        block.Workspace.Allocate(port, 1);
        Expr formula = grid.Tabulate(Formulas.Exp(grid.Coordinate(0)), 1) + port[0].Shift(reach);
        double sum = new ReductionEvaluator(block, [new Reduction(ReductionKind.Integral, formula)]).Take()[0];
        ManagedWriter.WarmUp();
        return sum;
    }
}
