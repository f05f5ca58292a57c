using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models.Keys;
using RDHpc.Parallel;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// Fills <see cref="DoubledEquation.Transformed"/> with Λw = H(w′) on the whole line, for a formula w.
/// </summary>
/// <param name="key">The species' key that gives it.</param>
internal sealed class WeidemanData(DoublingPlan plan, GridBlock block, Expr data, Key key, Remarks remarks)
{
    private const double Doubtful = 1e-6;

    private readonly Field field = block.Workspace.Allocate(DoubledEquation.Transformed, plan.Equation.Parts).Field;
    private readonly ScalarRoutine slopes = new(
        plan.Equation.Split(data.Along(0))
            .Select(slope =>
                slope.Substitute(symbol =>
                    symbol switch
                    {
                        Coordinate => new Slot(0),
                        RuntimeScalar => new Slot(1),
                        _ => (Expr?)null,
                    }
                )
            ),
        block.Scalars
    );

    /// <summary>Collective. The block's rows are a step apart.</summary>
    public void Fill(double firstTime)
    {
        slopes.Refresh();
        double[] slots = [0, 0];
        for (int part = 0; part < field.Components && !data.IsZero; part++)
        {
            double[] values = [];
            for (long level = 0; level < block.Owned.End.Y; level++)
            {
                Box row = block.Owned.With(1, level, level + 1);
                if (level == 0 || data.DependsOn(Dependence.Time))
                {
                    slots[1] = firstTime + level * plan.Step;
                    HilbertSeries series = Checked(
                        plan.Modes is { } modes ? new(Slope, modes) : HilbertSeries.Fit(Slope)
                    );
                    values = [.. row.Points.Select(point => series.At(block.Grid.Coordinate(0, point.X)))];
                }

                field.Write(part, row, values);
            }

            // Far out, a decaying formula may well be ∞/∞.
            double Slope(double x)
            {
                slots[0] = x;
                double slope = slopes.Run(slots)[part];
                return double.IsNaN(slope) && (x < block.Grid[0].Min || x > block.Grid[0].Max) ? 0 : slope;
            }
        }
    }

    private HilbertSeries Checked(HilbertSeries series)
    {
        if (!(series.Tail <= Doubtful))
        {
            remarks.Warn(
                $"weideman {key}",
                $"{plan.Equation.Species.LocationOf(key)}: Weideman's series has not converged: its last terms are {Wording.Number(series.Tail, 2)} of the "
                    + "largest. It needs a smooth formula that decays on the whole line. Raise solver.modes, or use start = \"discrete\"."
            );
        }

        return series;
    }
}
