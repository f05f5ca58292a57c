using RDHpc.Models;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// The eigenfunctions of d²/dx² along one axis: waves if it is periodic, otherwise sines and cosines that meet its
/// walls.
/// </summary>
/// <param name="IsDirichletBelow">
/// True for the value 0 on the lower wall, false for zero slope; as is <paramref name="IsDirichletAbove"/>.
/// </param>
internal sealed record TrigonometricBasis(DomainAxis Axis, bool IsDirichletBelow, bool IsDirichletAbove)
{
    /// <summary>The first point that is not held at 0. Modes take the places of the others, from here on.</summary>
    public int First => Axis.HasWallNodes && IsDirichletBelow ? 1 : 0;

    public int Count => (int)Axis.Points - First - (Axis.HasWallNodes && IsDirichletAbove ? 1 : 0);

    /// <summary>A forward and an inverse transform multiply by this.</summary>
    public double Gain => Axis.Periodic ? Axis.Cells : 2 * Axis.Cells;

    public TrigonometricTransform Forward => new(IsDirichletBelow, FirstPosition, LowestMode, (int)Axis.Cells, Count);

    public TrigonometricTransform Inverse => new(IsDirichletBelow, LowestMode, FirstPosition, (int)Axis.Cells, Count);

    private double FirstPosition => Axis.Centering == Centering.Cell ? 0.5 : First;

    private double LowestMode => ((IsDirichletBelow ? 1 : 0) + (IsDirichletAbove ? 1 : 0)) / 2.0;

    /// <summary>The signed wavenumber at a place of the spectrum; NaN where there is no mode.</summary>
    public double Wavenumber(long place)
    {
        if (Axis.Periodic)
        {
            return 2 * Math.PI * (2 * place <= Axis.Cells ? place : place - Axis.Cells) / Axis.Length;
        }

        if (place < First || place >= First + Count)
        {
            return double.NaN;
        }

        return Math.PI * (place - First + LowestMode) / Axis.Length;
    }
}
