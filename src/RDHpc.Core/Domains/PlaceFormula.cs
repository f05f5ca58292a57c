using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;

namespace RDHpc.Domains;

/// <summary>Compiled expressions of place and time, for one point after another.</summary>
internal sealed class PlaceFormula
{
    private const int Variables = 4;

    private readonly Expr[] formulas;
    private readonly Scalars scalars;
    private readonly ScalarRoutine values;
    private readonly double[] slots = new double[2 * Variables];
    private ScalarRoutine? bounds;

    public PlaceFormula(Scalars scalars, params IEnumerable<Expr> expressions)
    {
        Symbol[] variables = [new Coordinate(0), new Coordinate(1), new Coordinate(2), RuntimeScalar.Time];
        formulas =
        [
            .. expressions.Select(expression =>
                expression.Substitute(symbol =>
                    variables.Contains(symbol) ? new Slot(Array.IndexOf(variables, symbol)) : (Expr?)null
                )
            ),
        ];
        this.scalars = scalars;
        values = new ScalarRoutine(formulas, scalars);
        Refresh();
    }

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        values.Refresh();
        bounds?.Refresh();
    }

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<double> At(in Point point, double time = 0)
    {
        Set(0, point, time);
        return values.Run(slots);
    }

    /// <summary>Bounds on the first expression over a box and a span of time, by interval arithmetic.</summary>
    public (double Low, double High) Range(in Point low, in Point high, double from = 0, double to = 0)
    {
        Set(0, low, from);
        Set(Variables, high, to);
        bounds ??= CompileBounds();
        ReadOnlySpan<double> range = bounds.Run(slots);
        return (range[0], range[1]);
    }

    private ScalarRoutine CompileBounds()
    {
        Interval range = Interval.Of(
            formulas[0],
            Enumerable
                .Range(0, Variables)
                .ToDictionary(
                    slot => (Symbol)new Slot(slot),
                    slot => new Interval(new Slot(slot), new Slot(Variables + slot))
                )
        );
        var routine = new ScalarRoutine([range.Low, range.High], scalars);
        routine.Refresh();
        return routine;
    }

    private void Set(int first, in Point point, double time)
    {
        slots[first] = point.X;
        slots[first + 1] = point.Y;
        slots[first + 2] = point.Z;
        slots[first + 3] = time;
    }
}
