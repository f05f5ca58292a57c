using static RDHpc.Numerics.Integrators.Weight;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// U = state·uⁿ + h Σ rates[j]·Nⱼ + h·earlier·N₀ of the step before, where Nⱼ is the rate at stage j.
/// </summary>
/// <param name="Node">The time of the rate that this stage takes in last, as a share of the step.</param>
internal sealed record Stage(double Node, Weight State, Weight?[] Rates, Weight? Earlier = null)
{
    public IEnumerable<Weight> Weights => Rates.Append(Earlier).Prepend(State).OfType<Weight>();
}

/// <summary>A stepper for u′ = Lu + N(u, t). Its last stage is the result.</summary>
/// <param name="Starter">Takes the first step of a two-step scheme.</param>
internal sealed record ExponentialScheme(string Name, Stage[] Stages, ExponentialScheme? Starter = null)
{
    private static readonly Weight Whole = Phi(0);
    private static readonly Weight Half = Phi(0, 0.5);
    private static readonly Weight HalfPhi1 = 0.5 * Phi(1, 0.5);
    private static readonly Weight Middle = 2 * Phi(2) - 4 * Phi(3);
    private static readonly Weight Implicit = new(z => 1 / (1 - z));
    private static readonly Weight Pade = new(z => (2 + z) / (2 - z));
    private static readonly Weight HalfPade = new(z => 1 / (2 - z));

    // Cox and Matthews (2002).
    private static readonly ExponentialScheme Etd2Rk = new(
        "etd2rk",
        [new(0, Whole, [Phi(1)]), new(1, Whole, [Phi(1) - Phi(2), Phi(2)])]
    );
    private static readonly ExponentialScheme Ifrk2 = IntegratingFactor([1, 1], [1], [0.5, 0.5]);

    /// <summary>All but <see cref="FixedPoint"/>, which has a parameter.</summary>
    public static IReadOnlyList<ExponentialScheme> All { get; } =
    [
        new("imex-euler", [new(0, Implicit, [Implicit])]),
        // Harris, Biala and Khaliq (2022): etd2rk with the (1,1) Padé form of the exponential.
        new("etd-cn", [new(0, Pade, [new(z => 2 / (2 - z))]), new(1, Pade, [HalfPade, HalfPade])]),
        Etd2Rk,
        new("etd2rk-midpoint", [new(0, Half, [HalfPhi1]), new(0.5, Whole, [Phi(1) - 2 * Phi(2), 2 * Phi(2)])]),
        new("etd2ab", [new(0, Whole, [Phi(1) + Phi(2)], -1 * Phi(2))], Etd2Rk),
        new(
            "etdrk4",
            [
                new(0, Half, [HalfPhi1]),
                new(0.5, Half, [null, HalfPhi1]),
                new(0.5, Whole, [Phi(1) - Phi(1, 0.5), null, Phi(1, 0.5)]),
                new(1, Whole, [Phi(1) - 3 * Phi(2) + 4 * Phi(3), Middle, Middle, 4 * Phi(3) - Phi(2)]),
            ]
        ),
        new("if2ab", [new(0, Whole, [1.5 * Whole], -0.5 * Phi(0, 2))], Ifrk2),
        // Wang and Zhai (2023). The nodes never fall, so no exponent is positive.
        IntegratingFactor([1], [1]),
        Ifrk2,
        IntegratingFactor([2.0 / 3, 2.0 / 3, 1], [2.0 / 3], [2.0 / 9, 4.0 / 9], [1.0 / 4, 3.0 / 16, 9.0 / 16]),
        IntegratingFactor([0.5, 0.5, 1, 1], [0.5], [0, 0.5], [0, 0, 1], [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6]),
    ];

    /// <summary>True if it is made of φ-functions alone.</summary>
    public bool IsExponential => !Stages[0].State.Terms.IsEmpty;

    /// <summary>
    /// Backward Euler by fixed-point sweeps (Bueno-Orovio, Kay and Burrage 2012). Every rate is at the new time.
    /// </summary>
    public static ExponentialScheme FixedPoint(int sweeps) =>
        new(
            "fixed-point",
            [.. Enumerable.Range(0, sweeps).Select(sweep => new Stage(1, Implicit, [.. new Weight?[sweep], Implicit]))]
        );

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

        static Weight? Decay(double factor, double share) => factor == 0 ? null : factor * Phi(0, share);
    }
}
