using MathNet.Numerics;
using MathNet.Numerics.Integration;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Methods.MixedGalerkin;
using RDHpc.Models;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Methods;

/// <summary>Solutions are exact. Listed entries, errors and counts come from a separate implementation.</summary>
public class MixedGalerkinTests : Sandbox
{
    private static readonly string Bar = Repository.Example("nonlocal-bar");

    private static readonly string[] Quartic =
    [
        "species.u.sides=['gamma(1.5)', 'gamma(1.5)']",
        $"species.u.source=-({Load("x")} + {Load("(1 - x)")})/sqrt(pi)",
        "species.u.exact=x^2*(1 - x)^2",
    ];

    [Test]
    public void TheMatricesHaveTheirEntries()
    {
        double[][] a =
        [
            .. Enumerable.Range(0, 9).Select(j => Product((matrices, v) => matrices.Integral(0.3, v), Unit(j))),
        ];
        double[][] b =
        [
            .. Enumerable
                .Range(0, 9)
                .Select(j => Product((matrices, u) => matrices.Derivative(1.7, 1, 0.25, u), Unit(j))),
        ];

        Assert.That(
            new[] { a[0][0], a[1][0], a[8][0], a[1][1], a.Sum(column => column.Sum()), b[1][1], b[1][2], b[2][1] },
            Is.EqualTo(
                    new[]
                    {
                        0.01161946,
                        0.01292083,
                        0.00306859,
                        0.03775173,
                        2 / SpecialFunctions.Gamma(2.7),
                        7.06291768,
                        -2.10186422,
                        -3.97031861,
                    }
                )
                .Within(1e-8)
        );

        static double[] Unit(int j) => [.. Enumerable.Range(0, 9).Select(i => i == j ? 1.0 : 0)];
    }

    [TestCase(64, 2.591e-5, 1.437e-5, 9.241e-4, 2.925e-3, new[] { 20, 29, 10 })]
    [TestCase(256, 1.987e-6, 1.009e-6, 1.616e-4, 5.641e-4, new[] { 28, 87, 13 })]
    [TestCase(1024, 1.466e-7, 7.527e-8, 2.849e-5, 1.109e-4, new[] { 36, 249, 16 })]
    public void ASmoothSolutionConverges(
        int cells,
        double nodal,
        double l2,
        double uEnergy,
        double vEnergy,
        int[] iterations
    )
    {
        Output run = Solve(Bar, [.. Quartic, $"domain.cells={cells}"]);
        Output plain = Solve(Bar, [.. Quartic, $"domain.cells={cells}", "solver.preconditioner=none"]);

        // The energies are taken between the functions of a grid so much finer that its own error is about 0.1 %.
        const int finer = 64;
        int fine = finer * cells;
        double[] u = run.Last("fields/u");
        double[] v = run.Last("fields/u_intermediate");
        double sides = SpecialFunctions.Gamma(1.5);
        double[] uError =
        [
            .. Enumerable
                .Range(0, fine + 1)
                .Select(i => Between(u, (double)i / fine) - Math.Pow((double)i / fine * (1 - (double)i / fine), 2)),
        ];
        double[] vError =
        [
            .. Enumerable
                .Range(0, fine + 1)
                .Select(i =>
                    (v[(i + finer / 2) / finer] + v[(i + finer / 2 - 1) / finer]) / 2
                    + sides * (Left((double)i / fine) + Left(1 - (double)i / fine))
                ),
        ];
        Assert.That(
            new[]
            {
                run.Final("u_error_max"),
                Math.Sqrt(uError.Sum(error => error * error) / fine),
                Math.Sqrt(
                    Product((matrices, e) => matrices.Derivative(1.5, sides, sides, e), uError)
                        .Zip(uError, (a, b) => a * b)
                        .Sum()
                ),
                Math.Sqrt(
                    Product((matrices, e) => matrices.Integral(0.5, e), vError).Zip(vError, (a, b) => a * b).Sum()
                ),
            },
            Is.EqualTo(new[] { nodal, l2, uEnergy, vEnergy }).Within(2).Percent
        );
        Assert.That(
            new[]
            {
                run.Count("integral_iterations"),
                plain.Count("derivative_iterations"),
                run.Count("derivative_iterations"),
            },
            Is.EqualTo(iterations).Within(20).Percent
        );

        static double Left(double z) =>
            2 * Math.Sqrt(z) / SpecialFunctions.Gamma(1.5)
            - 12 * Math.Pow(z, 1.5) / SpecialFunctions.Gamma(2.5)
            + 24 * Math.Pow(z, 2.5) / SpecialFunctions.Gamma(3.5);
    }

    [Test]
    public void NothingCancelsOnAFineGrid() =>
        Assert.That(Solve(Bar, 3, [.. Quartic, "domain.cells=16384"]).Final("u_error_max"), Is.LessThan(5e-9));

    [TestCase(256, 3.662e-4)]
    [TestCase(1024, 1.278e-4)]
    public void ASingularLoadConvergesSlowly(int cells, double l2)
    {
        string load = $"-((1 - 2*x)*({Logarithm("x")} - {Logarithm("(1 - x)")}) - 2*(sqrt(x) + sqrt(1 - x)))/sqrt(pi)";

        double[] u = Solve(Bar, Quartic[0], $"species.u.source={load}", $"domain.cells={cells}").Last("fields/u");

        Assert.That(
            Math.Sqrt(
                Enumerable
                    .Range(0, cells)
                    .Sum(i =>
                        GaussLegendreRule.Integrate(
                            x => Math.Pow(Between(u, x) - x * (1 - x), 2),
                            (double)i / cells,
                            (i + 1.0) / cells,
                            3
                        )
                    )
            ),
            Is.EqualTo(l2).Within(3).Percent
        );
    }

    [Test]
    public void AnEvenLoadGivesTheKnownSolutionByEverySolver([Values("cg", "cgnr", "direct")] string solver)
    {
        Output run = Solve(Bar, 2, $"solver.linear_solver={solver}");

        Assert.That(
            new[] { run.Last("fields/u_intermediate")[512], run.Final("middle") },
            Is.EqualTo(new[] { 0.5641896, 0.1133117 }).Within(3e-5)
        );
    }

    [Test]
    public void EachStageWorksAlone()
    {
        Assert.That(
            Solve(Bar, "species.u={kernel_exponent=0.5, source=1}").Final("middle"),
            Is.EqualTo(0.5641896).Within(3e-5)
        );

        // (−Δ)^(β/2) u = 1 has u = (x(1 − x))^(β/2)/Γ(1 + β).
        Assert.That(
            Solve(Bar, "species.u={order=1.5, sides=[1, 1], source='sqrt(2)'}").Final("middle"),
            Is.EqualTo(Math.Pow(0.25, 0.75) / SpecialFunctions.Gamma(2.5)).Within(0.1).Percent
        );
    }

    [TestCase(64, 1.800e-5, 19)]
    [TestCase(128, 4.879e-6, 24)]
    [TestCase(256, 1.400e-6, 30)]
    public void UnequalSidesTakeTheNormalEquations(int cells, double error, int iterations)
    {
        // x²(1 − x)³ in powers of x and of 1 − x.
        (int Power, int Factor)[] left = [(2, 1), (3, -3), (4, 3), (5, -1)];
        (int Power, int Factor)[] right = [(3, 1), (4, -2), (5, 1)];
        string load = string.Join(
            " + ",
            [.. left.Select(term => Term(term, 1, "x")), .. right.Select(term => Term(term, 0.25, "(1 - x)"))]
        );

        Output run = Solve(
            Bar,
            $"domain.cells={cells}",
            $"species.u={{order=1.7, kernel_exponent=0.3, sides=[1, 0.25], exact='x^2*(1 - x)^3', source='{load}'}}"
        );

        Assert.That(run.Final("u_error_max"), Is.EqualTo(error).Within(2).Percent);
        Assert.That(run.Count("derivative_iterations"), Is.EqualTo(iterations).Within(20).Percent);

        // From the right, ∫(y − z)^(−0.3) yʳ dy is smooth in s once y = z + (1 − z)s^(2/0.7).
        static string Term((int Power, int Factor) term, double side, string z)
        {
            double r = term.Power - 1.7;
            var gauss = new GaussLegendreRule(0, 1, 32);
            double factor =
                -side
                * term.Factor
                * SpecialFunctions.Gamma(term.Power + 1)
                / SpecialFunctions.Gamma(r + 1)
                / SpecialFunctions.Gamma(0.7);
            string above = string.Join(
                " + ",
                gauss.Abscissas.Zip(gauss.Weights, (s, w) =>
                    $"{2 * s * w / 0.7:R}*({z} + (1 - {z})*{Math.Pow(s, 2 / 0.7):R})^{r:R}"
                )
            );
            return $"({factor:R})*({SpecialFunctions.Beta(r + 1, 0.7):R}*{z}^{r + 0.7:R} + (1 - {z})^0.7*({above}))";
        }
    }

    [TestCase("Write steady = true", "time={end=1}")]
    [TestCase("depends on x alone", "species.u.source=1 - u")]
    [TestCase("0 outside the interval", "domain.boundary=no-flux")]
    [TestCase("above 0 and below 1", "species.u.kernel_exponent=1")]
    [TestCase("cg needs equal sides", "solver.linear_solver=cg", "species.u.sides=[1, 2]")]
    [TestCase("dense matrix", "solver.linear_solver=direct", "domain.cells=10000")]
    [TestCase("NaN or infinite at x =", "species.u.source=log(x - 0.5)")]
    public void WhatCannotBeHonouredIsRefused(string reason, params string[] keys) =>
        Assert.That(Refusal(Bar, 2, keys), Does.Contain(reason));

    private static string Logarithm(string z) => $"log((1 + sqrt(1 - {z}))/sqrt({z}))";

    private static string Load(string z) =>
        $"((4*{z}^3 - 6*{z}^2 + 2*{z})*{Logarithm(z)} + (4*{z}^2 - 10*{z}/3 + 2/15)*sqrt(1 - {z}) + pi*(2*{z}^3 - 3*{z}^2 + 0.5))";

    private static double Between(double[] nodes, double x)
    {
        int below = Math.Min((int)(x * (nodes.Length - 1)), nodes.Length - 2);
        return double.Lerp(nodes[below], nodes[below + 1], x * (nodes.Length - 1) - below);
    }

    private static double[] Product(Func<GalerkinMatrices, Expr, Expr> formula, double[] vector) =>
        ThreadRanks.Run(1, alone =>
        {
            var grid = new Grid(new Domain([new(0, 1, vector.Length - 1, Centering.Node, false)], default));
            using Device cpu = Devices.Open("cpu");
            using var block = new GridBlock(
                grid,
                grid.Split(1, default),
                new Shape(grid.Whole.Size, new(1, 0, 0)),
                alone,
                cpu,
                new Scalars()
            );
            Field from = block.Workspace.Allocate(1);
            Field to = block.Workspace.Allocate(1);
            double[] result = new double[vector.Length];
            from.Write(0, grid.Whole, vector);
            LinearMaps.Compile(block, [formula(new GalerkinMatrices(grid), LinearMaps.Input[0])])(from, to);
            to.Read(0, grid.Whole, result);
            return result;
        });
}
