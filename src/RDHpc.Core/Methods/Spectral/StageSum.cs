using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>A weight for each mode times one component of a spectrum.</summary>
/// <param name="Source">Null for the line that has just been transformed.</param>
/// <param name="Weights">Real, with one component.</param>
/// <param name="Turns">Multiplies by the transform's imaginary unit too.</param>
/// <param name="IsEven">Modes k and −k of a line have one weight, so only half of the weights need be read.</param>
internal sealed record Term(Tile? Source, int Component, Tile Weights, bool Turns = false, bool IsEven = false);

/// <summary>Makes the spectrum of one stage from that of the newest rate, line by line.</summary>
/// <param name="terms">Those of each component.</param>
/// <param name="keptRate">Where the rate is kept for later stages.</param>
/// <param name="result">Where the last stage is kept for the next step.</param>
internal sealed unsafe class StageSum(Term[][] terms, Tile? keptRate, Tile? result)
{
    private const int Lookahead = 48;
    private const int Block = 8;

    private readonly Operand[] operands = new Operand[terms.Max(some => some.Length)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(in Tile line, in Tile sums)
    {
        for (int component = 0; component < terms.Length; component++)
        {
            double* sum = sums.Component(component);
            Add(terms[component], line, sum, keptRate is { } rate ? rate.At(component, line.Box.Start) : sum);
        }

        // Only now, since a term may read the kept rate of the step before.
        if (keptRate is { } kept)
        {
            line.CopyTo(kept);
        }

        if (result is { } spectrum)
        {
            sums.CopyTo(spectrum);
        }
    }

    /// <param name="soon">A line that is about to be written.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Term[] some, in Tile line, double* sum, double* soon)
    {
        Index3 start = line.Box.Start;
        nint modes = (nint)line.Box.Size[line.Axis];
        bool isUsual = line.Parts == 2 && Fma.IsSupported;
        Span<Operand> all = operands.AsSpan(0, some.Length);
        for (int i = 0; i < some.Length; i++)
        {
            Term term = some[i];
            all[i] = new Operand(
                term.Weights.At(0, start),
                (term.Source ?? line).At(term.Component, start),
                term.Turns
            );
            isUsual &= !term.Turns;
        }

        nint pitch = (nint)some[0].Weights.Stride(Tile.Others(line.Axis).Middle);
        Sum(all, sum, isUsual ? SumBlocks(all, sum, modes, pitch, some[0].IsEven, soon) : 0, modes, line.Parts);
    }

    /// <summary>A cache line of all operands at a time, so that their memory streams in side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum(ReadOnlySpan<Operand> operands, double* sum, nint first, nint modes, int parts)
    {
        for (nint mode = first, step = 8 / parts, place = first * parts; mode < modes; mode += step, place += 8)
        {
            Vector128<double> a = default;
            Vector128<double> b = default;
            Vector128<double> c = default;
            Vector128<double> d = default;
            foreach (ref readonly Operand operand in operands)
            {
                double* w = operand.Weights + mode;
                var v = (Vector128<double>*)(operand.Values + place);
                Tile.Prefetch(w + Lookahead);
                Tile.Prefetch(v + Lookahead);
                if (parts == 1)
                {
                    var pairs = (Vector128<double>*)w;
                    a += pairs[0] * v[0];
                    b += pairs[1] * v[1];
                    c += pairs[2] * v[2];
                    d += pairs[3] * v[3];
                }
                else if (operand.Turns)
                {
                    a += w[0] * TimesI(v[0]);
                    b += w[1] * TimesI(v[1]);
                    c += w[2] * TimesI(v[2]);
                    d += w[3] * TimesI(v[3]);
                }
                else
                {
                    a += w[0] * v[0];
                    b += w[1] * v[1];
                    c += w[2] * v[2];
                    d += w[3] * v[3];
                }
            }

            var target = (Vector128<double>*)(sum + place);
            target[0] = a;
            target[1] = b;
            target[2] = c;
            target[3] = d;
        }
    }

    /// <summary>
    /// The usual case of <see cref="Sum"/>, in wider vectors. It takes whole blocks, and gives their number of modes.
    /// </summary>
    /// <param name="pitch">How far on the next line's weights lie. They are fetched during the mirrored half.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static nint SumBlocks(
        ReadOnlySpan<Operand> operands,
        double* sum,
        nint modes,
        nint pitch,
        bool isEven,
        double* soon
    )
    {
        nint mode = 0;
        for (; mode + Block <= modes; mode += Block)
        {
            bool isMirrored = isEven && 2 * mode > modes;
            (nint first, nint step) = isMirrored ? (modes - mode - 1, -2) : (mode, 2);
            nint ahead = isMirrored ? pitch + mode - modes / 2 - Block : mode + Lookahead;
            Vector256<long> order = isMirrored ? Vector256.Create(2, 2, 0, 0) : Vector256.Create(0, 0, 2, 2);
            Vector256<double> a = default;
            Vector256<double> b = default;
            Vector256<double> c = default;
            Vector256<double> d = default;
            foreach (ref readonly Operand operand in operands)
            {
                double* w = operand.Weights + first;
                double* v = operand.Values + 2 * mode;
                Tile.Prefetch(operand.Weights + ahead);
                Tile.Prefetch(v + 2 * Lookahead);
                Tile.Prefetch(v + 2 * Lookahead + Tile.CacheLine);
                a = Fma.MultiplyAdd(Spread(w, order), Vector256.Load(v), a);
                b = Fma.MultiplyAdd(Spread(w + step, order), Vector256.Load(v + 4), b);
                c = Fma.MultiplyAdd(Spread(w + 2 * step, order), Vector256.Load(v + 8), c);
                d = Fma.MultiplyAdd(Spread(w + 3 * step, order), Vector256.Load(v + 12), d);
            }

            Tile.Prefetch(soon + 2 * mode);
            Tile.Prefetch(soon + 2 * mode + Tile.CacheLine);
            var target = (Vector256<double>*)(sum + 2 * mode);
            target[0] = a;
            target[1] = b;
            target[2] = c;
            target[3] = d;
        }

        return mode;
    }

    /// <summary>Two weights, each twice. No value crosses between the halves of the vector, which is slow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Spread(double* weights, Vector256<long> order) =>
        Avx.PermuteVar(Avx.BroadcastVector128ToVector256(weights), order);

    private static Vector128<double> TimesI(Vector128<double> z) => Vector128.Create(-z[1], z[0]);

    private readonly struct Operand(double* weights, double* values, bool turns)
    {
        public double* Weights => weights;

        public double* Values => values;

        public bool Turns => turns;
    }
}
