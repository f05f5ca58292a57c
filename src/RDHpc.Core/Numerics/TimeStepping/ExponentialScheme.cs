using System.Numerics;

namespace RDHpc.Numerics.TimeStepping;

/// <summary>A function of z = hL, for one mode.</summary>
internal delegate Complex Weight(Complex z);

/// <summary>
/// U = state·uⁿ + h Σ rates[j]·Nⱼ + h·earlier·N₀ of the step before, where Nⱼ is the rate at stage j.
/// </summary>
/// <param name="Node">The time of the rate that this stage takes in last, as a share of the step.</param>
internal sealed record Stage(double Node, Weight State, Weight?[] Rates, Weight? Earlier = null);

/// <summary>A stepper for u′ = Lu + N(u, t) with a diagonal L. Its last stage is the result.</summary>
/// <param name="Starter">Takes the first step of a two-step scheme.</param>
internal sealed record ExponentialScheme(string Name, Stage[] Stages, ExponentialScheme? Starter = null)
{
    private const int SeriesTerms = 18;

    private static readonly double[] InverseFactorials =
    [
        .. Enumerable.Range(0, SeriesTerms + 4).Select(k => 1 / MathNet.Numerics.SpecialFunctions.Factorial(k)),
    ];
    private static readonly Weight Whole = Complex.Exp,
        Half = z => Complex.Exp(z / 2),
        Implicit = z => 1 / (1 - z);
    private static readonly Weight Phi1 = z => Phi(1, z),
        Phi2 = z => Phi(2, z),
        HalfPhi1 = z => Phi(1, z / 2) / 2;
    private static readonly Weight Pade = z => (2 + z) / (2 - z),
        Middle = z => 2 * Phi(2, z) - 4 * Phi(3, z);

    // Cox and Matthews (2002).
    private static readonly ExponentialScheme Etd2Rk = new(
        "etd2rk",
        [new(0, Whole, [Phi1]), new(1, Whole, [z => Phi1(z) - Phi2(z), Phi2])]
    );
    private static readonly ExponentialScheme Ifrk2 = IntegratingFactor([1, 1], [1], [0.5, 0.5]);

    /// <summary>All but <see cref="FixedPoint"/>, which has a parameter.</summary>
    public static IReadOnlyList<ExponentialScheme> All { get; } =
    [
        new("imex-euler", [new(0, Implicit, [Implicit])]),
        // Harris, Biala and Khaliq (2022): etd2rk with the (1,1) Padé form of the exponential.
        new("etd-cn", [new(0, Pade, [z => 2 / (2 - z)]), new(1, Pade, [z => 1 / (2 - z), z => 1 / (2 - z)])]),
        Etd2Rk,
        new(
            "etd2rk-midpoint",
            [new(0, Half, [HalfPhi1]), new(0.5, Whole, [z => Phi1(z) - 2 * Phi2(z), z => 2 * Phi2(z)])]
        ),
        new("etd2ab", [new(0, Whole, [z => Phi1(z) + Phi2(z)], z => -Phi2(z))], Etd2Rk),
        new(
            "etdrk4",
            [
                new(0, Half, [HalfPhi1]),
                new(0.5, Half, [null, HalfPhi1]),
                new(0.5, Whole, [z => z * HalfPhi1(z) * HalfPhi1(z), null, z => 2 * HalfPhi1(z)]),
                new(
                    1,
                    Whole,
                    [z => Phi1(z) - 3 * Phi2(z) + 4 * Phi(3, z), Middle, Middle, z => 4 * Phi(3, z) - Phi2(z)]
                ),
            ]
        ),
        new("if2ab", [new(0, Whole, [z => 1.5 * Whole(z)], z => -0.5 * Whole(2 * z))], Ifrk2),
        // Wang and Zhai (2023). The nodes never fall, so no exponent is positive.
        IntegratingFactor([1], [1]),
        Ifrk2,
        IntegratingFactor([2.0 / 3, 2.0 / 3, 1], [2.0 / 3], [2.0 / 9, 4.0 / 9], [1.0 / 4, 3.0 / 16, 9.0 / 16]),
        IntegratingFactor([0.5, 0.5, 1, 1], [0.5], [0, 0.5], [0, 0, 1], [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6]),
    ];

    /// <summary>
    /// Backward Euler by fixed-point sweeps (Bueno-Orovio, Kay and Burrage 2012). Every rate is at the new time.
    /// </summary>
    public static ExponentialScheme FixedPoint(int sweeps) =>
        new(
            "fixed-point",
            [.. Enumerable.Range(0, sweeps).Select(sweep => new Stage(1, Implicit, [.. new Weight?[sweep], Implicit]))]
        );

    /// <summary>
    /// φₙ(z) = Σ zᵏ/(k + n)!. Near 0 the recurrence φₙ₊₁ = (φₙ − 1/n!)/z cancels, so there the series is summed.
    /// </summary>
    public static Complex Phi(int n, Complex z)
    {
        bool near = z.Real * z.Real + z.Imaginary * z.Imaginary < 1;
        return z.Imaginary == 0
            ? Phi(n, z.Real, near, near ? 0 : Math.Exp(z.Real))
            : Phi(n, z, near, near ? 0 : Complex.Exp(z));
    }

    private static T Phi<T>(int n, T z, bool near, T exponential)
        where T : INumberBase<T>
    {
        T value = near ? T.Zero : exponential;
        for (int k = SeriesTerms; near && k >= 0; k--)
        {
            value = value * z + T.CreateChecked(InverseFactorials[k + n]);
        }

        for (int k = 0; !near && k < n; k++)
        {
            value = (value - T.CreateChecked(InverseFactorials[k])) / z;
        }

        return value;
    }

    private static ExponentialScheme IntegratingFactor(double[] ends, params double[][] rows)
    {
        double[] nodes = [0, .. ends];
        return new(
            $"ifrk{rows.Length}",
            [
                .. rows.Select(
                    (row, i) =>
                        new Stage(nodes[i], Decay(1, ends[i])!, [.. row.Select((a, j) => Decay(a, ends[i] - nodes[j]))])
                ),
            ]
        );

        static Weight? Decay(double factor, double share) => factor == 0 ? null : z => factor * Complex.Exp(share * z);
    }
}
