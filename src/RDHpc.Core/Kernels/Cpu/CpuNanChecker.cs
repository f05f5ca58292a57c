using RDHpc.Parallel;

namespace RDHpc.Kernels.Cpu;

/// <summary>
/// A vector kernel only tells that something in its box is wrong. The place is searched for afterwards.
/// </summary>
internal sealed class CpuNanChecker(Box whole) : NanChecker(whole)
{
    private const int SearchLength = 4096;

    private (long Stamp, long Place) first = (Nothing, Nothing);

    public void Search(Field field, Box box)
    {
        if (Stamp <= first.Stamp && Find(field, box) is { } place)
        {
            first = (Stamp, Stamp < first.Stamp ? place : Math.Min(place, first.Place));
        }
    }

    public override void Clear() => first = (Nothing, Nothing);

    public override void Dispose() { }

    protected override (long Stamp, long Place) Earliest() => first;

    private long? Find(Field field, Box box)
    {
        double[] values = new double[SearchLength];
        for (int component = 0; component < field.Components; component++)
        {
            foreach (Box piece in box.Pieces(SearchLength))
            {
                field.Read(component, piece, values);
                int i = Array.FindIndex(values, 0, (int)piece.Count, value => !double.IsFinite(value));
                if (i >= 0)
                {
                    return component * Whole.Count + Whole.Ordinal(piece.Point(i));
                }
            }
        }

        return null;
    }
}
