using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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

    private readonly Operand[] operands = new Operand[terms.Max(some => some.Length)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(in Tile line, in Tile sums)
    {
        Index3 start = line.Box.Start;
        for (int component = 0; component < terms.Length; component++)
        {
            int count = 0;
            foreach (Term term in terms[component])
            {
                double* values = (term.Source ?? line).At(term.Component, start);
                operands[count++] = new Operand(term.Weights.At(0, start), values, term.Turns);
            }

            nint modes = (nint)line.Box.Size[line.Axis];
            if (
                line.Parts == 2
                && Vector256.IsHardwareAccelerated
                && Array.TrueForAll(terms[component], term => !term.Turns)
            )
            {
                SumComplex(
                    operands.AsSpan(0, count),
                    sums.Component(component),
                    modes,
                    terms[component] is [{ IsEven: true }, ..]
                );
            }
            else
            {
                Sum(operands.AsSpan(0, count), sums.Component(component), modes, line.Parts);
            }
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

    /// <summary>A cache line of all operands at a time, so that their memory streams in side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum(ReadOnlySpan<Operand> operands, double* sum, nint modes, int parts)
    {
        for (nint mode = 0, step = 8 / parts, place = 0; mode < modes; mode += step, place += 8)
        {
            Vector128<double> a = default,
                b = default,
                c = default,
                d = default;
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
            (target[0], target[1], target[2], target[3]) = (a, b, c, d);
        }
    }

    /// <summary>The usual case of <see cref="Sum"/>, in wider vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumComplex(ReadOnlySpan<Operand> operands, double* sum, nint modes, bool isEven)
    {
        for (nint mode = 0; mode < modes; mode += 4)
        {
            bool isMirrored = isEven && 2 * mode > modes && mode + 3 <= modes;
            Vector256<double> low = default,
                high = default;
            foreach (ref readonly Operand operand in operands)
            {
                Vector256<double> w = Vector256.Load(operand.Weights + (isMirrored ? modes - mode - 3 : mode));
                double* v = operand.Values + 2 * mode;
                Tile.Prefetch(v + 2 * Lookahead);
                if (isMirrored)
                {
                    low += Vector256.Shuffle(w, Vector256.Create(3, 3, 2, 2)) * Vector256.Load(v);
                    high += Vector256.Shuffle(w, Vector256.Create(1, 1, 0, 0)) * Vector256.Load(v + 4);
                }
                else
                {
                    Tile.Prefetch(operand.Weights + mode + Lookahead);
                    low += Vector256.Shuffle(w, Vector256.Create(0, 0, 1, 1)) * Vector256.Load(v);
                    high += Vector256.Shuffle(w, Vector256.Create(2, 2, 3, 3)) * Vector256.Load(v + 4);
                }
            }

            low.Store(sum + 2 * mode);
            high.Store(sum + 2 * mode + 4);
        }
    }

    private static Vector128<double> TimesI(Vector128<double> z) => Vector128.Create(-z[1], z[0]);

    private readonly struct Operand(double* weights, double* values, bool turns)
    {
        public double* Weights => weights;

        public double* Values => values;

        public bool Turns => turns;
    }
}
