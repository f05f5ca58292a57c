using MathNet.Numerics.Integration;
using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models.Terms;
using RDHpc.Parallel;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>
/// Integrates a load against the first stage's test functions. It may be singular at the ends, so it is never taken
/// there, and the cells beside them crowd their points as s⁴.
/// </summary>
internal sealed class Loads(GridBlock block, Problem problem)
{
    private static readonly GaussLegendreRule Gauss = new(0, 1, 12);

    private readonly ScalarRoutine load = new(
        [problem.Load.Substitute(symbol => symbol is Coordinate ? new Slot(0) : (Expr?)null)],
        block.Scalars
    );
    private readonly double[] place = new double[1];
    private readonly double[] nodes = Gauss.Abscissas;
    private readonly double[] weights = Gauss.Weights;

    public Field Values { get; } = block.Workspace.Allocate(1);

    private Grid Grid => block.Grid;

    /// <summary>Collective.</summary>
    public void Fill()
    {
        load.Refresh();
        block.Ranks.FailTogether(() =>
            Values.Write(0, block.Owned, [.. block.Owned.Points.Select(point => Around(point.X))])
        );
    }

    private double Around(long node)
    {
        if (problem.Exponent is not null)
        {
            return Integral(Math.Max(node - 0.5, 0), Math.Min(node + 0.5, Grid.Cells), 1, 1);
        }

        if (node == 0 || node == Grid.Cells)
        {
            return 0;
        }

        return Integral(node - 1, node, 0, 1) + Integral(node, node + 1, 1, 0);
    }

    /// <summary>Between two places in cells, against a line with these values there.</summary>
    private double Integral(double from, double to, double first, double last)
    {
        // The points crowd towards the start, so a piece at the upper end is taken backwards.
        if (to == Grid.Cells)
        {
            return Integral(to, from, last, first);
        }

        bool crowds = from == 0 || from == Grid.Cells;
        double start = from == Grid.Cells ? Grid[0].Max : Grid[0].Min + from * Grid.Spacing(0);
        double length = (to - from) * Grid.Spacing(0);
        double sum = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            double share = crowds ? Math.Pow(nodes[i], 4) : nodes[i];
            double stretch = crowds ? 4 * Math.Pow(nodes[i], 3) : 1;
            place[0] = Math.Clamp(
                start + share * length,
                Math.BitIncrement(Grid[0].Min),
                Math.BitDecrement(Grid[0].Max)
            );
            sum += weights[i] * stretch * (first + share * (last - first)) * load.Run(place)[0];
            if (!double.IsFinite(sum))
            {
                throw new InputException(
                    problem.Species.LocationOf(Source.Key),
                    $"The load is NaN or infinite at x = {Wording.Number(place[0])}. Make it finite between the ends."
                );
            }
        }

        return sum * Math.Abs(length);
    }
}
