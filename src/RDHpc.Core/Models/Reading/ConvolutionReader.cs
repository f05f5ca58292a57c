using RDHpc.Diagnostics;
using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>Checks the calls of <c>convolve</c> in one model.</summary>
internal sealed class ConvolutionReader(int dimensions)
{
    // Equal calls must be one symbol, so that they are computed once.
    private readonly Dictionary<Expr, Location> firstUses = [];

    public Expr Read(Expr kernel, Expr operand, Location location)
    {
        if (dimensions == 0)
        {
            throw new InputException(location, "A well-mixed model has no places to convolve over. Add a [domain].");
        }

        Symbol[] used = [.. kernel.Symbols<Symbol>()];
        if (used.FirstOrDefault(symbol => symbol is not (Parameter or Coordinate or Distance)) is { } other)
        {
            throw new InputException(
                location,
                $"The kernel, which is the first argument, may hold only the offset, r and parameters, but holds {other}. "
                    + "Move that factor out of convolve(...), or into its second argument."
            );
        }

        if (used.Contains(new Parameter("r")) && !kernel.DependsOn(Dependence.Space))
        {
            throw new InputException(
                location,
                "The parameter r hides the distance r in this kernel. Give the parameter another name."
            );
        }

        Expr[] offset = [.. Enumerable.Range(0, dimensions).Select(axis => (Expr)new Coordinate(axis))];
        Expr distance = offset is [var x] ? Abs(x) : Sqrt(Sum(offset.Select(Square)));
        kernel = kernel.Substitute(symbol => symbol is Distance ? distance : null);
        return kernel.IsComplex() ? Real(kernel.Re()) + ComplexAlgebra.I * Real(kernel.Im()) : Real(kernel);

        Expr Real(Expr weights)
        {
            firstUses.TryAdd(weights, location);
            return operand.ByParts(part => new Convolution(weights, part, firstUses[weights]));
        }
    }
}
