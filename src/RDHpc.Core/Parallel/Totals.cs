using System.Numerics;

namespace RDHpc.Parallel;

/// <summary>
/// Several sums, or several maxima, whose bits do not depend on how their terms are split over ranks.
/// </summary>
internal sealed class Totals
{
    private const long TermsBetweenCarries = 1L << 30;

    private readonly long[] cells;
    private long termsSinceCarry;

    public Totals(Combine combine, int count)
    {
        Combine = combine;
        Count = count;
        cells = new long[count * Width];
        Clear();
    }

    public Combine Combine { get; }

    public int Count { get; }

    /// <summary>The integers that each total takes: an exact sum's limbs, or one <see cref="OrderedBits"/>.</summary>
    public int Width => Combine == Combine.Sum ? ExactSum.Limbs : 1;

    /// <summary>The value of every cell of totals with no terms.</summary>
    public long Neutral => Combine == Combine.Sum ? 0 : long.MinValue;

    public double this[int total] =>
        Combine == Combine.Sum ? ExactSum.Round(Cells(total)) : OrderedBits.ToDouble(cells[total]);

    public void Clear() => Array.Fill(cells, Neutral);

    public void Add(int total, ReadOnlySpan<double> terms)
    {
        if (Combine == Combine.Max)
        {
            cells[total] = Math.Max(cells[total], OrderedBits.From(Largest(terms)));
            return;
        }

        ExactSum.Add(Cells(total), terms);
        termsSinceCarry += terms.Length;
        if (termsSinceCarry >= TermsBetweenCarries)
        {
            Carry();
        }
    }

    /// <summary>Adds totals that were gathered elsewhere, in the same layout.</summary>
    public void Merge(ReadOnlySpan<long> other)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = Combine == Combine.Sum ? cells[i] + other[i] : Math.Max(cells[i], other[i]);
        }

        Carry();
    }

    /// <summary>Adds all the sums to the limbs of one exact sum.</summary>
    public void AddAllTo(Span<long> limbs)
    {
        Carry();
        for (int i = 0; i < cells.Length; i++)
        {
            limbs[i % ExactSum.Limbs] += cells[i];
        }

        ExactSum.Carry(limbs);
    }

    /// <summary>Collective. Afterwards every rank holds the totals of all.</summary>
    public void AllReduce(Communicator ranks)
    {
        Carry();
        ranks.AllReduce(cells, Combine);
    }

    private static double Largest(ReadOnlySpan<double> terms)
    {
        int i = 0;
        var lanes = new Vector<double>(double.NegativeInfinity);
        for (; i <= terms.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            lanes = Vector.Max(lanes, new Vector<double>(terms[i..]));
        }

        double largest = double.NegativeInfinity;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        for (; i < terms.Length; i++)
        {
            largest = Math.Max(largest, terms[i]);
        }

        return largest;
    }

    private Span<long> Cells(int total) => cells.AsSpan(total * Width, Width);

    private void Carry()
    {
        termsSinceCarry = 0;
        if (Combine != Combine.Sum)
        {
            return;
        }

        for (int total = 0; total < Count; total++)
        {
            ExactSum.Carry(Cells(total));
        }
    }
}
