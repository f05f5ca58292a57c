using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Integrators.Implicit;
using RDHpc.Numerics.Integrators.RungeKutta;
using static RDHpc.Numerics.Integrators.Exponential.Weight;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The registry of time schemes. One that is listed in <see cref="All"/> can be named in a model file, runs on every
/// semidiscretization, and has its order and its restarts tested.
/// </summary>
internal static class TimeSchemes
{
    public static RungeKuttaScheme Euler { get; } =
        new(
            "euler",
            new ButcherTableau(
                Order: 1,
                A:
                [
                    [],
                ],
                B: [1],
                C: [0]
            )
        );

    /// <summary>Kutta (1901).</summary>
    public static RungeKuttaScheme ClassicalRungeKutta { get; } =
        new(
            "rk4",
            new ButcherTableau(
                Order: 4,
                A:
                [
                    [],
                    [0.5],
                    [0, 0.5],
                    [0, 0, 1],
                ],
                B: [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6],
                C: [0, 0.5, 0.5, 1]
            )
        );

    /// <summary>The 5(4) pair of Dormand and Prince (1980), with the continuous extension of Shampine (1986).</summary>
    public static RungeKuttaScheme DormandPrince { get; } =
        new(
            "dormand-prince",
            new ButcherTableau(
                Order: 5,
                A:
                [
                    [],
                    [1.0 / 5],
                    [3.0 / 40, 9.0 / 40],
                    [44.0 / 45, -56.0 / 15, 32.0 / 9],
                    [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
                    [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
                    [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
                ],
                B: [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84, 0],
                C: [0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1]
            )
            {
                Embedded = new(
                    Order: 4,
                    ErrorWeights:
                    [
                        71.0 / 57600,
                        0,
                        -71.0 / 16695,
                        71.0 / 1920,
                        -17253.0 / 339200,
                        22.0 / 525,
                        -1.0 / 40,
                    ]
                ),
            }.WithHermiteExtension(
                order: 4,
                correction:
                [
                    -12715105075.0 / 11282082432,
                    0,
                    87487479700.0 / 32700410799,
                    -10690763975.0 / 1880347072,
                    701980252875.0 / 199316789632,
                    -1453857185.0 / 822651844,
                    69997945.0 / 29380423,
                ]
            )
        );

    /// <summary>The L-stable, singly diagonally implicit 4(3) pair of Hairer and Wanner (1996).</summary>
    public static RungeKuttaScheme Sdirk4 { get; } =
        new(
            "sdirk4",
            new ButcherTableau(
                Order: 4,
                A:
                [
                    [1.0 / 4],
                    [1.0 / 2, 1.0 / 4],
                    [17.0 / 50, -1.0 / 25, 1.0 / 4],
                    [371.0 / 1360, -137.0 / 2720, 15.0 / 544, 1.0 / 4],
                    [25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12, 1.0 / 4],
                ],
                B: [25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12, 1.0 / 4],
                C: [0.25, 0.75, 0.55, 0.5, 1]
            )
            {
                Embedded = new(Order: 3, ErrorWeights: [-3.0 / 16, -27.0 / 32, 25.0 / 32, 0, 1.0 / 4]),
                Extension = new(
                    Order: 3,
                    Coefficients:
                    [
                        [11.0 / 3, -463.0 / 72, 217.0 / 36, -20.0 / 9],
                        [11.0 / 2, -385.0 / 16, 661.0 / 24, -10],
                        [-125.0 / 18, 20125.0 / 432, -8875.0 / 216, 250.0 / 27],
                        [0, -85.0 / 4, 85.0 / 6, 0],
                        [-11.0 / 9, 557.0 / 108, -359.0 / 54, 80.0 / 27],
                    ]
                ),
            }
        );

    public static ThetaScheme ImplicitEuler { get; } = new("implicit-euler", 1, Implicitness.Full);

    public static ThetaScheme CrankNicolson { get; } = new("crank-nicolson", 0.5, Implicitness.Full);

    public static ThetaScheme ImexEuler { get; } = new("imex-euler", 1, Implicitness.Lagged) { SourcesAtStart = true };

    /// <summary>Without a memory in time, the L1 formula is implicit Euler.</summary>
    public static ThetaScheme L1 { get; } = ImplicitEuler with { Name = "l1" };

    public static LinearisedCrankNicolsonScheme LinearisedCrankNicolson { get; } = new("linearised-cn");

    /// <summary>Cox and Matthews (2002).</summary>
    public static ExponentialScheme Etdrk4 { get; } = new("etdrk4", Etdrk4Tableau());

    public static ExactScheme Exact { get; } = new("exact");

    public static PseudoTransientScheme Steady { get; } = new();

    public static IReadOnlyList<TimeScheme> All { get; } =
    [
        Euler,
        ClassicalRungeKutta,
        DormandPrince,
        Sdirk4,
        ImplicitEuler,
        CrankNicolson,
        new ThetaScheme("theta", 0.5, Implicitness.Full) { IsAdjustable = true },
        new ThetaScheme("semi-implicit", 1, Implicitness.Lagged) { IsAdjustable = true },
        ImexEuler,
        new ShiftedBdf2Scheme("shifted-bdf2", Shift: 1, Starter: DormandPrince),
        LinearisedCrankNicolson,
        L1,
        new ExponentialScheme("fixed-point", ExponentialTableau.FixedPoint(sweeps: 2)) { IsAdjustable = true },
        new ExponentialScheme("etd-cn", EtdCrankNicolsonTableau()),
        new ExponentialScheme("etd2rk", Etd2RkTableau()),
        new ExponentialScheme("etd2rk-midpoint", Etd2RkMidpointTableau()),
        new ExponentialScheme("etd2ab", new(2, [new(0, Phi(0), [Phi(1) + Phi(2)], -1 * Phi(2))], Etd2RkTableau())),
        Etdrk4,
        new ExponentialScheme("if2ab", new(2, [new(0, Phi(0), [1.5 * Phi(0)], -0.5 * Phi(0, 2))], Ifrk2Tableau())),
        new ExponentialScheme("ifrk1", ExponentialTableau.IntegratingFactor(Euler.Tableau)),
        new ExponentialScheme("ifrk2", Ifrk2Tableau()),
        new ExponentialScheme("ifrk3", Ifrk3Tableau()),
        new ExponentialScheme("ifrk4", ExponentialTableau.IntegratingFactor(ClassicalRungeKutta.Tableau)),
        Exact,
    ];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(scheme => scheme.Name)];

    public static TimeScheme Named(string name) => All.First(scheme => scheme.Name == name);

    /// <summary>Cox and Matthews (2002).</summary>
    private static ExponentialTableau Etd2RkTableau() =>
        new(2, [new(0, Phi(0), [Phi(1)]), new(1, Phi(0), [Phi(1) - Phi(2), Phi(2)])]);

    private static ExponentialTableau Etd2RkMidpointTableau() =>
        new(2, [new(0, Phi(0, 0.5), [0.5 * Phi(1, 0.5)]), new(0.5, Phi(0), [Phi(1) - 2 * Phi(2), 2 * Phi(2)])]);

    /// <summary>Harris, Biala and Khaliq (2022): etd2rk with the (1,1) Padé form of the exponential.</summary>
    private static ExponentialTableau EtdCrankNicolsonTableau()
    {
        Weight pade = Rational(2, 1, pole: 2);
        Weight half = Rational(1, 0, pole: 2);
        return new(2, [new(0, pade, [Rational(2, 0, pole: 2)]), new(1, pade, [half, half])]);
    }

    private static ExponentialTableau Etdrk4Tableau()
    {
        Weight whole = Phi(0);
        Weight half = Phi(0, 0.5);
        Weight halfStep = 0.5 * Phi(1, 0.5);
        Weight middle = 2 * Phi(2) - 4 * Phi(3);
        return new(
            4,
            [
                new(0, half, [halfStep]),
                new(0.5, half, [null, halfStep]),
                new(0.5, whole, [Phi(1) - Phi(1, 0.5), null, Phi(1, 0.5)]),
                new(1, whole, [Phi(1) - 3 * Phi(2) + 4 * Phi(3), middle, middle, 4 * Phi(3) - Phi(2)]),
            ]
        );
    }

    /// <summary>On Heun's method.</summary>
    private static ExponentialTableau Ifrk2Tableau() =>
        ExponentialTableau.IntegratingFactor(
            new(
                Order: 2,
                A:
                [
                    [],
                    [1],
                ],
                B: [0.5, 0.5],
                C: [0, 1]
            )
        );

    /// <summary>Wang and Zhai (2023).</summary>
    private static ExponentialTableau Ifrk3Tableau() =>
        ExponentialTableau.IntegratingFactor(
            new(
                Order: 3,
                A:
                [
                    [],
                    [2.0 / 3],
                    [2.0 / 9, 4.0 / 9],
                ],
                B: [1.0 / 4, 3.0 / 16, 9.0 / 16],
                C: [0, 2.0 / 3, 2.0 / 3]
            )
        );
}
