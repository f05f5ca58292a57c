using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// A species' linear terms L, or with a gain (1 − gain·L)⁻¹. For a complex species, whose L has an imaginary unit that
/// is not the transform's, it is one part of that.
/// </summary>
internal sealed unsafe record LinearTerms(SpectralPlan Plan, int Component, bool IsImaginary, RuntimeScalar? Gain)
    : GridMap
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
                scale = 1 / symbol.Gain;
                foreach (Index3 place in symbols.Box.Points)
                {
                    *(Complex*)symbols.At(0, place) = symbol.At(place);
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
                Complex factor = double.IsNaN(symbol[i].Real)
                    ? 0
                    : scale * (gain is null ? symbol[i] : Complex.Reciprocal(1 - gain.Value * symbol[i]));
                factor =
                    own.Cross is null ? factor
                    : IsImaginary ? factor.Imaginary
                    : factor.Real;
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
}

internal sealed record DerivativeMap(Basis Basis, int Axis, int Order) : GridMap
{
    public override Action<Field, Field> Bind(GridBlock block)
    {
        Tile shape = Tile.Of(block, block.Workspace.Allocate(1));
        var derivative = new SpectralDerivative(
            block,
            LineTransforms.Open(block.Workspace, block.Ranks),
            shape,
            shape,
            Basis,
            Axis,
            Order
        );
        return (input, output) => derivative.Run(Tile.Of(block, input), Tile.Of(block, output));
    }
}
