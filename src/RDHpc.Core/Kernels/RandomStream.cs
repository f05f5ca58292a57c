using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RDHpc.Kernels;

/// <summary>
/// xoshiro256++ (Blackman and Vigna 2021), for processes that draw one number after another. Copy it into a local for
/// a hot loop.
/// </summary>
internal struct RandomStream
{
    private const string MemoryKey = "random_word_";

    private ulong a;
    private ulong b;
    private ulong c;
    private ulong d;

    /// <param name="key">That of the run, from <see cref="Philox.Key"/>.</param>
    public RandomStream(ulong key, uint purpose, long index = 0, long step = 0)
    {
        (a, b) = Pair(2 * index);
        (c, d) = Pair(2 * index + 1);

        (ulong, ulong) Pair(long half)
        {
            (uint first, uint second, uint third, uint fourth) = Philox.Words(key, half, step, purpose);
            return (((ulong)first << 32) | second, ((ulong)third << 32) | fourth);
        }
    }

    public static RandomStream Restore(IReadOnlyDictionary<string, object> memory)
    {
        return new()
        {
            a = Word(0),
            b = Word(1),
            c = Word(2),
            d = Word(3),
        };

        ulong Word(int number) => (ulong)(long)memory[MemoryKey + number];
    }

    /// <summary>A whole number below the limit. What is left of the bits is still random.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Below(int limit, ref ulong bits)
    {
        int drawn = (int)(
            Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(bits, (uint)limit) : Math.BigMul(bits, (uint)limit, out _)
        );
        bits *= (uint)limit;
        return drawn;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(a + d, 23) + a;
        ulong shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return result;
    }

    /// <summary>Strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextUniform() => ((long)(NextBits() >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>Two normal numbers, by the method of Box and Muller (1958).</summary>
    public (double First, double Second) NextNormals()
    {
        double length = Math.Sqrt(-2 * Math.Log(NextUniform()));
        (double sine, double cosine) = double.SinCosPi(2 * NextUniform());
        return (length * cosine, length * sine);
    }

    public readonly void Save(IDictionary<string, object> memory)
    {
        foreach ((int number, ulong word) in new[] { a, b, c, d }.Index())
        {
            memory[MemoryKey + number] = (long)word;
        }
    }
}
