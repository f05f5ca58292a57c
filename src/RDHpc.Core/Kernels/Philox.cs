using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Kernels.Lowering.Series;

namespace RDHpc.Kernels;

/// <summary>
/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011), as plain code and as a formula for kernels. A number is a
/// function of the seed, the run, a global index, a step and a purpose, so it does not matter which rank draws it.
/// </summary>
internal static class Philox
{
    private const int Rounds = 10;
    private const uint FirstMultiplier = 0xD251_1F53;
    private const uint SecondMultiplier = 0xCD9E_8D57;
    private const uint FirstIncrement = 0x9E37_79B9;
    private const uint SecondIncrement = 0xBB67_AE85;
    private const double WordRange = 1L << 32;
    private const double Two52 = 1L << 52;
    private const double ManyTrials = 1L << 62;
    private const int HighIndexBits = 20;

    public static (uint A, uint B, uint C, uint D) Block(ulong key, uint a, uint b, uint c, uint d)
    {
        uint low = (uint)key;
        uint high = (uint)(key >> 32);
        for (int round = 0; round < Rounds; round++)
        {
            ulong first = (ulong)a * FirstMultiplier;
            ulong second = (ulong)c * SecondMultiplier;
            a = (uint)(second >> 32) ^ b ^ low;
            b = (uint)second;
            c = (uint)(first >> 32) ^ d ^ high;
            d = (uint)first;
            low += FirstIncrement;
            high += SecondIncrement;
        }

        return (a, b, c, d);
    }

    /// <summary>The key of one run.</summary>
    public static ulong Key(long seed, long run)
    {
        (uint low, uint high, _, _) = Block((ulong)seed, (uint)run, (uint)(run >> 32), 0, 0);
        return ((ulong)high << 32) | low;
    }

    /// <summary>A key of its own for each partner, so that a pair can draw by the other's index.</summary>
    public static ulong KeyFor(ulong key, long partner) => key ^ ((ulong)(partner + 1) * 0x9E37_79B9_7F4A_7C15);

    /// <summary>Makes formulas draw with this key.</summary>
    public static void SetKey(Scalars scalars, ulong key)
    {
        scalars[new KeyWord(High: false)].Value = (uint)key;
        scalars[new KeyWord(High: true)].Value = key >> 32;
    }

    /// <summary>Four words for an index below 2⁵² and a step below 2⁴⁴.</summary>
    public static (uint A, uint B, uint C, uint D) Words(ulong key, long index, long step, uint purpose) =>
        Block(key, (uint)index, (uint)(index >> 32) | (uint)(step >> 32 << HighIndexBits), (uint)step, purpose);

    /// <summary>The same four words as a formula. Their bits are integers.</summary>
    public static Expr[] Words(Expr index, Expr step, Expr purpose)
    {
        // A product ignores the upper halves, so they are cleared only at the end.
        Expr a = Integer(index);
        Expr c = Integer(step);
        Expr d = Integer(purpose);
        Expr b = Xor(High(Integer(index)), Expr.Apply(Op.ShiftLeft, High(Integer(step)), HighIndexBits));
        for (int round = 0; round < Rounds; round++)
        {
            Expr first = Expr.Apply(Op.IntegerMultiply, a, Expr.FromBits(FirstMultiplier));
            Expr second = Expr.Apply(Op.IntegerMultiply, c, Expr.FromBits(SecondMultiplier));
            Expr low = Integer((Expr)new KeyWord(High: false) + (double)round * FirstIncrement);
            Expr high = Integer((Expr)new KeyWord(High: true) + (double)round * SecondIncrement);
            a = Xor(High(second), Xor(b, low));
            b = second;
            c = Xor(High(first), Xor(d, high));
            d = first;
        }

        return [Low(a), Low(b), Low(c), Low(d)];
    }

    /// <summary>One of 2⁵² evenly spaced numbers strictly between 0 and 1.</summary>
    public static double Uniform(ulong key, long index, long step, uint purpose)
    {
        (uint a, uint b, _, _) = Words(key, index, step, purpose);
        return ((((ulong)a << 20) | (b >> 12)) + 0.5) / Two52;
    }

    /// <summary>The formula for a draw. Normal numbers are made by the method of Box and Muller (1958).</summary>
    public static Expr Draw(RandomDraw draw, Expr index, Expr step)
    {
        (Expr first, Expr second) = Uniforms(index, step, draw.Purpose);
        return draw.Normal ? Sqrt(-2 * Log(first)) * Cos(2 * Math.PI * second) : first;
    }

    /// <summary>Two numbers as from <see cref="Uniform(ulong, long, long, uint)"/>.</summary>
    public static (Expr First, Expr Second) Uniforms(Expr index, Expr step, Expr purpose)
    {
        Expr[] words = Words(index, step, purpose);
        return (Uniform(words[0], words[1]), Uniform(words[2], words[3]));
    }

    /// <summary>
    /// Four normal numbers from one block. Each pair takes 32 bits for its length, and so ends at 6.8.
    /// </summary>
    public static Expr[] Normals(Expr index, Expr step, Expr purpose)
    {
        Expr[] uniforms = CoarseUniforms(index, step, purpose);
        return [.. Pair(uniforms[0], uniforms[1]), .. Pair(uniforms[2], uniforms[3])];

        // Half the angle lies within a quarter turn of 0, where short series serve.
        static Expr[] Pair(Expr first, Expr second)
        {
            Expr length = Sqrt(-2 * Log(first));
            Expr half = Math.PI * (second - 0.5);
            Expr sine = half * Taylor(Square(half), 8, k => Alternating(k) / Factorial(2 * k + 1));
            Expr cosine = Taylor(Square(half), 8, k => Alternating(k) / Factorial(2 * k));
            return [length * (1 - 2 * Square(sine)), length * (2 * sine * cosine)];
        }
    }

    /// <summary>Four numbers of 32 bits, strictly between 0 and 1.</summary>
    public static Expr[] CoarseUniforms(Expr index, Expr step, Expr purpose) =>
        [
            .. Words(index, step, purpose)
                .Select(word => Xor(Expr.Apply(Op.ShiftLeft, word, 20), 1) - (1 - 0.5 / WordRange)),
        ];

    /// <summary>A binomial draw. Numbers 2k and 2k + 1 of one index and step share a block.</summary>
    public static Expr Binomial(Expr trials, Expr probability, Expr index, Expr step, int number, bool tabled = false)
    {
        Expr[] words = Words(index, step, StableHash.Of($"binomial {number / 2}"))[(2 * (number % 2))..];
        Expr bits = Xor(Expr.Apply(Op.ShiftLeft, words[0], 32), words[1]);
        if (probability.IsZero || trials.IsZero)
        {
            return 0;
        }

        return Expr.Apply(tabled ? Op.TabledBinomial : Op.Binomial, trials, probability, bits);
    }

    /// <summary>So many trials leave no difference from Poisson's law that a run could show.</summary>
    public static Expr Poisson(Expr mean, Expr index, Expr step, int number) =>
        Binomial(ManyTrials, mean / ManyTrials, index, step, number);

    private static Expr Uniform(Expr a, Expr b)
    {
        Expr bits = Xor(Expr.Apply(Op.ShiftLeft, a, 20), Expr.Apply(Op.ShiftRight, b, 12));
        return Xor(bits, 1) - (1 - 0.5 / Two52);
    }

    /// <summary>Adding 2⁵² moves a whole number into the low bits.</summary>
    private static Expr Integer(Expr whole) => Xor(whole + Two52, Two52);

    private static Expr Low(Expr bits) => Expr.Apply(Op.BitAnd, bits, Expr.FromBits((ulong)WordRange - 1));

    private static Expr High(Expr bits) => Expr.Apply(Op.ShiftRight, bits, 32);

    private static Expr Xor(Expr a, Expr b) => Expr.Apply(Op.BitXor, a, b);

    private sealed record KeyWord(bool High) : Symbol
    {
        public override Dependence Dependence => Dependence.Parameters;
    }
}
