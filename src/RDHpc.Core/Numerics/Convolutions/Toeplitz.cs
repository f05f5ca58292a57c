using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>A convolution on an even grid, in O(N log N) time and O(N) memory.</summary>
internal abstract record Toeplitz : GridMap
{
    // Up to so many weights, the sum itself is faster than transforms.
    private const int MostDirectWeights = 200;

    public override GridMap Magnitudes => new Absolute(this);

    /// <summary>All that the weights depend on, the grid apart.</summary>
    protected abstract IReadOnlyList<Expr> Parameters { get; }

    /// <summary>About the most fields that some convolutions take. Each padded axis doubles the spectra.</summary>
    public static int Fields(IReadOnlyCollection<Mapped> uses, Grid grid)
    {
        return 2 * uses.Count + uses.Select(use => use.By).Distinct().Sum(FieldsOf);

        int FieldsOf(FieldMap map)
        {
            if (grid.Dimensions <= 1)
            {
                return 10;
            }

            int paddedAxes = map is SampledKernel ? grid.Axes.Count(axis => !grid.Periodic[axis]) : 0;
            return 3 << paddedAxes;
        }
    }

    public override Action<Field, Field> Bind(GridBlock block) => block.Workspace.Own(new Bound(this, block)).Apply;

    protected abstract Weights Sample(Grid grid, Scalars values);

    private sealed record Absolute(Toeplitz Signed) : Toeplitz
    {
        protected override IReadOnlyList<Expr> Parameters => Signed.Parameters;

        protected override Weights Sample(Grid grid, Scalars values)
        {
            Weights weights = Signed.Sample(grid, values);
            return weights with { At = offset => Math.Abs(weights.At(offset)) };
        }
    }

    /// <summary>Builds the product anew when the parameters change, since the reach may change with them.</summary>
    private sealed class Bound(Toeplitz map, GridBlock block) : IDisposable
    {
        private readonly Evaluator parameters = new(map.Parameters, block.Scalars);
        private double[] values = [];
        private Workspace? memory;
        private IDiscreteConvolution? product;

        public void Apply(Field input, Field output)
        {
            if (product is null || !parameters.Evaluate().SequenceEqual(values))
            {
                Dispose();
                values = [.. parameters.Evaluate()];
                memory = new Workspace(block.Workspace.Device, block.Workspace.Layout, block.Scalars);
                product = Build(memory, map.Sample(block.Grid, block.Scalars));
            }

            product.Apply(Tile.Of(block, input), Tile.Of(block, output));
        }

        public void Dispose()
        {
            memory?.Dispose();
            memory = null;
            product = null;
        }

        private IDiscreteConvolution Build(Workspace owner, Weights weights)
        {
            if (weights.Support.Count <= MostDirectWeights)
            {
                return new DirectConvolution(owner, block, weights);
            }

            if (FourStepConvolution.Suits(block.Grid))
            {
                return new FourStepConvolution(owner, block, weights);
            }

            return new FourierConvolution(owner, block.Ranks, block.Partition, block.Grid.Periodic, weights);
        }
    }
}
