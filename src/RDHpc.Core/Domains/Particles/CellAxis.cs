using System.Runtime.CompilerServices;

namespace RDHpc.Domains.Particles;

/// <summary>The cells of a <see cref="CellList"/> along one axis.</summary>
/// <param name="Period">Not 0 if they cover a part of a periodic axis, which may lie across its ends.</param>
/// <param name="Wraps">True if the last cell is next to the first.</param>
internal readonly record struct CellAxis(double Origin, double PerLength, double Period, int Count, bool Wraps)
{
    /// <summary>In cells from the start of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Position(double coordinate)
    {
        double offset = coordinate - Origin;
        if (Period != 0)
        {
            if (offset < 0)
            {
                offset += Period;
            }
            else if (offset >= Period)
            {
                offset -= Period;
            }
        }

        return offset * PerLength;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellAt(double position) =>
        Math.Min(Math.Max(double.ConvertToIntegerNative<int>(position), 0), Count - 1);

    /// <summary>A cell that may be one past an end, or −1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Wrap(int cell)
    {
        if ((uint)cell < (uint)Count)
        {
            return cell;
        }

        if (!Wraps)
        {
            return -1;
        }

        if (cell < 0)
        {
            return cell + Count;
        }

        return cell - Count;
    }
}
