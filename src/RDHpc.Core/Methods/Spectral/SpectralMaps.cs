using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

internal enum Multiplier
{
    /// <summary>The symbol itself; for a complex species, its real part.</summary>
    RealPart,

    /// <summary>For a complex species, whose imaginary unit is not that of the transform.</summary>
    ImaginaryPart,

    /// <summary>1 on the modes that the two-thirds rule keeps, and 0 on the others.</summary>
    Dealiasing,
}

/// <summary>Multiplies each mode by the symbol L of a species' linear terms, or with a gain by (1 − gain·L)⁻¹.</summary>
internal sealed unsafe record FourierMultiplier(
    SpectralPlan Plan,
    int Component,
    Multiplier Kind,
    RuntimeScalar? Gain = null
) : GridMap
{
    public override Action<Field, Field> Bind(GridBlock block)
    {
        Species own = Plan.Model.Species[Component];
        Tile shape = Tile.Of(block, block.Workspace.Allocate(1));
        var transform = new GridTransform(
            block,
            AxisTransform.ToSpectrum(LineTransforms.Open(block.Workspace, block.Ranks), [Plan.BasesOf(own)]),
            shape,
            shape
        );
        Tile symbols = (transform.Modes with { Parts = 2 }).Allocate(block.Workspace, 1);
        Scalar? gain = Gain is null ? null : block.Scalars[Gain];
        long epoch = -1;
        double scale = 0;
        LineFilter filter = Multiply;
        return (input, output) =>
        {
            if (epoch != block.Workspace.Epoch)
            {
                LinearSymbol symbol = LinearSymbol.Of(Plan, own, block.Scalars);
                epoch = block.Workspace.Epoch;
                scale = 1 / symbol.Normalisation;
                foreach (Index3 place in symbols.Box.Points)
                {
                    *(Complex*)symbols.At(0, place) = SymbolAt(symbol, place);
                }
            }

            transform.Connect(Tile.Of(block, input), Tile.Of(block, output));
            transform.Filter(filter);
        };

        void Multiply(in Tile line, in Tile result)
        {
            var symbol = (Complex*)symbols.At(0, line.Box.Start);
            double* from = line.Component(0);
            double* to = result.Component(0);
            for (long i = 0, count = line.Box.Size[line.Axis]; i < count; i++)
            {
                Complex factor = gain is null ? symbol[i] : Complex.Reciprocal(1 - gain.Value * symbol[i]);
                factor = double.IsNaN(symbol[i].Real) ? 0 : scale * factor;
                if (own.Cross is not null)
                {
                    factor = Kind == Multiplier.ImaginaryPart ? factor.Imaginary : factor.Real;
                }

                if (line.Parts == 1)
                {
                    to[i] = factor.Real * from[i];
                }
                else
                {
                    ((Complex*)to)[i] = factor * ((Complex*)from)[i];
                }
            }
        }
    }

    /// <summary>NaN at a place that holds no mode.</summary>
    private Complex SymbolAt(LinearSymbol symbol, Index3 place)
    {
        Complex value = symbol.At(place);
        if (Kind != Multiplier.Dealiasing || double.IsNaN(value.Real))
        {
            return value;
        }

        return symbol.IsAliased(place) ? 0 : 1;
    }
}

internal sealed record DerivativeMap(TrigonometricBasis TrigonometricBasis, int Axis, int Order) : GridMap
{
    public override Action<Field, Field> Bind(GridBlock block)
    {
        Tile shape = Tile.Of(block, block.Workspace.Allocate(1));
        var derivative = new SpectralDerivative(
            block,
            LineTransforms.Open(block.Workspace, block.Ranks),
            shape,
            shape,
            TrigonometricBasis,
            Axis,
            Order
        );
        return (input, output) => derivative.Run(Tile.Of(block, input), Tile.Of(block, output));
    }
}
