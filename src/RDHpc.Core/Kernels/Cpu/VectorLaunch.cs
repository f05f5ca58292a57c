using RDHpc.Parallel;

namespace RDHpc.Kernels.Cpu;

/// <summary>Runs a kernel on the CPU: it fills in the frame of a <see cref="VectorRoutine"/>, and calls it.</summary>
internal sealed unsafe class VectorLaunch : Launch
{
    private readonly KernelCode code;
    private readonly Layout layout;
    private readonly Binding[] ports;
    private readonly Strides[] strides;
    private readonly VectorRoutine routine;
    private readonly long[] frame;
    private readonly long[] places;
    private readonly double[] terms;
    private Box currentBox;

    public VectorLaunch(KernelCode code, Layout layout, IReadOnlyList<Binding> ports)
    {
        this.code = code;
        this.layout = layout;
        this.ports = [.. ports];
        strides = [.. code.Ports.Select(port => code.Shape.StridesOf(port.Axes))];
        routine = VectorCompiler.Compile(code);
        frame = new long[(int)FrameSlot.Ports + ports.Count];
        places = new long[ports.Count];
        terms = new double[code.Formula.Terms.Count * VectorCompiler.TermRow];
    }

    public override void Run(in Box box, ReadOnlySpan<double> uniforms, NanChecker nanChecker, Totals? totals)
    {
        // The sum of the checked values is finite only if they all are.
        double checkSum = totals is null ? Call(box, uniforms) : RunWithTotals(box, uniforms, totals);
        if (!double.IsFinite(checkSum))
        {
            Field field = ports[code.Ports.IndexOf(code.Formula.CheckedForNan!)].Field;
            ((CpuNanChecker)nanChecker).Search(field, box.Intersect(layout.Block));
        }
    }

    /// <summary>Terms go through a buffer of one row, which stays in the cache.</summary>
    private double RunWithTotals(in Box box, ReadOnlySpan<double> uniforms, Totals totals)
    {
        const int longest = VectorCompiler.TermRow - 16;
        double checkSum = 0;
        for (long row = 0; row < box.Size.Y * box.Size.Z; row++)
        {
            var first = box.Start + new Index3(0, row % box.Size.Y, row / box.Size.Y);
            for (; first.X < box.End.X; first += new Index3(longest, 0, 0))
            {
                int length = (int)Math.Min(longest, box.End.X - first.X);
                checkSum += Call(new Box(first, first + new Index3(length, 1, 1)), uniforms);
                for (int term = 0; term < totals.Count; term++)
                {
                    int start = term * VectorCompiler.TermRow + (int)frame[(int)FrameSlot.RowStart];
                    totals.Add(term, terms.AsSpan(start, length));
                }
            }
        }

        return checkSum;
    }

    private void SetBox(in Box part)
    {
        currentBox = part;
        long skipped = (part.Start.X - layout.Block.Start.X) & (VectorCompiler.PointsPerVector(code.Shape) - 1);
        Index3 corner = part.Start with { X = part.Start.X - skipped };
        Index3 size = part.End - corner;
        ReadOnlySpan<long> bounds = [skipped, size.X, size.Y, size.Z, corner.X, corner.Y, corner.Z];
        bounds.CopyTo(frame);
        for (int port = 0; port < places.Length; port++)
        {
            places[port] = layout.PlaceOf(corner, strides[port]);
        }
    }

    private double Call(in Box box, ReadOnlySpan<double> uniforms)
    {
        if (box != currentBox)
        {
            SetBox(box);
        }

        fixed (long* slots = frame)
        fixed (
            double* values = uniforms,
                buffer = terms
        )
        {
            slots[(int)FrameSlot.Terms] = (long)buffer;
            for (int port = 0; port < places.Length; port++)
            {
                slots[(int)FrameSlot.Ports + port] = (long)(((HostArray)ports[port].Field.Array).Data + places[port]);
            }

            return routine(slots, values);
        }
    }
}
