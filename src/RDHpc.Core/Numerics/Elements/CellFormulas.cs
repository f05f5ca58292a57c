using System.Numerics;
using RDHpc.Expressions;

namespace RDHpc.Numerics.Elements;

/// <summary>A component of the outward normal of a face.</summary>
internal sealed record Normal(int Axis) : Symbol
{
    public override Dependence Dependence => Dependence.Space;
}

/// <summary>Expressions of a model at all places of the present cell, side by side.</summary>
internal sealed class CellFormulas
{
    private readonly CellValues cell;
    private readonly Evaluator evaluator;
    private readonly int lanes;
    private readonly double[] results;
    private readonly (Scalar Scalar, Func<int, double> At)[] local;

    /// <param name="numbers">Has the present value of all that does not vary in space.</param>
    /// <param name="species">By unknown.</param>
    public CellFormulas(CellValues cell, IReadOnlyList<Expr> expressions, Scalars numbers, double[][] species)
    {
        // The evaluator works on whole vectors.
        lanes = (cell.Count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        var scalars = new Scalars(lanes);
        results = new double[expressions.Count * cell.Count];
        ILookup<bool, Symbol> varies = expressions
            .Symbols<Symbol>()
            .ToLookup(symbol => (symbol.Dependence & Dependence.Space) != 0);
        foreach (Symbol symbol in varies[false])
        {
            scalars[symbol].Value = numbers[symbol].Value;
        }

        this.cell = cell;
        evaluator = new Evaluator(expressions, scalars);
        local = [.. varies[true].Select(symbol => (scalars[symbol], Reader(symbol)))];

        Func<int, double> Reader(Symbol symbol) =>
            symbol switch
            {
                Coordinate(var axis) => q => cell.Places[q][axis],
                Normal(var axis) => q => cell.Normal(q)[axis],
                InRegion(var name) => _ => cell.Regions.Contains(name) ? 1 : 0,
                Concentration one => q => Interpolate(species[one.Species], q, null),
                Derivative { Order: 1 } slope => q => Interpolate(species[slope.Of.Species], q, slope.Axis),
                _ => throw new ArgumentException($"{symbol} has no value in a cell.", nameof(expressions)),
            };
    }

    /// <summary>By expression, then by place.</summary>
    public ReadOnlySpan<double> Evaluate()
    {
        foreach ((Scalar scalar, Func<int, double> at) in local)
        {
            for (int q = 0; q < cell.Count; q++)
            {
                scalar.SetLane(q, at(q));
            }
        }

        ReadOnlySpan<double> padded = evaluator.Evaluate();
        for (int i = 0; i * lanes < padded.Length; i++)
        {
            padded.Slice(i * lanes, cell.Count).CopyTo(results.AsSpan(i * cell.Count));
        }

        return results;
    }

    private double Interpolate(double[] values, int place, int? slopeAxis)
    {
        double sum = 0;
        for (int node = 0; node < cell.Unknowns.Length; node++)
        {
            sum +=
                values[cell.Unknowns[node]]
                * (slopeAxis is { } axis ? cell.Gradient(place, node)[axis] : cell.Values[place][node]);
        }

        return sum;
    }
}
