using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>Multiplies the waves along x, or the sines between walls, by |k| or by its three-point form.</summary>
internal sealed unsafe record HalfLaplacian(bool IsDiscrete) : GridMap
{
    public static TrigonometricBasis BasisOf(Grid grid) => new(grid[0], IsDirichletBelow: true, IsDirichletAbove: true);

    /// <summary>The root of the three-point Laplacian's eigenvalue.</summary>
    public static double Discrete(double wavenumber, double spacing) =>
        2 / spacing * Math.Abs(Math.Sin(wavenumber * spacing / 2));

    public override Action<Field, Field> Bind(GridBlock block)
    {
        TrigonometricBasis basis = BasisOf(block.Grid);
        Tile shape = Tile.Of(block, block.Workspace.Allocate(1));
        var transform = new GridTransform(
            block,
            AxisTransform.ToSpectrum(
                LineTransforms.Open(block.Workspace, block.Ranks),
                [
                    [basis],
                ]
            ),
            shape,
            shape
        );
        double[] factors =
        [
            .. Enumerable
                .Range(0, (int)transform.Modes.Whole.X)
                .Select(place => basis.Wavenumber(place))
                .Select(k => Symbol(k) / basis.Gain),
        ];
        return (input, output) =>
        {
            transform.Connect(Tile.Of(block, input), Tile.Of(block, output));
            transform.Filter(Multiply);
        };

        // A wall's place holds no mode.
        double Symbol(double wavenumber)
        {
            if (double.IsNaN(wavenumber))
            {
                return 0;
            }

            return IsDiscrete ? Discrete(wavenumber, block.Grid.Spacing(0)) : Math.Abs(wavenumber);
        }

        void Multiply(in Tile line, in Tile result)
        {
            for (int i = 0; i < factors.Length * line.Parts; i++)
            {
                result.Component(0)[i] = factors[i / line.Parts] * line.Component(0)[i];
            }
        }
    }
}
