using System.Numerics;
using RDHpc.Numerics.Integrators.Exponential;

namespace RDHpc.Tests.Methods;

/// <summary>Single modes, whose fate is known exactly.</summary>
public class SpectralTests : Sandbox
{
    private const string Line = """
        domain = { x = [0, 1], cells = 15 }
        species.u = { diffusion = 0.1, order = 1.5 }
        time = { end = 0.5, step = 0.1 }
        solver = { method = "spectral" }
        """;

    private const string Mixed = """
        species.u = { diffusion = 0.1, order = 1.5, initial = "mode" }
        definitions = { mode = "sin(2*pi*x)*cos(3*pi*y/2)*cos(2*pi*z/3)" }
        time = { end = 0.5, step = 0.01 }
        solver = { stepper = "imex-euler" }
        observables = { amplitude = "integral(u*mode)/integral(mode^2)" }
        [domain]
        x = [0, 1]
        y = [0, 2]
        z = [0, 3]
        cells = [16, 16, 12]
        centering = ["node", "cell", "node"]
        boundary = { x = "absorbing", z = "periodic" }
        """;

    private static readonly string[] Rough =
    [
        "species.u.initial=random()",
        "species.u.source=u - u^3 + 0.1*dx(u)*dz(u)",
        "domain.cells=[9,10,7]",
        "solver.stepper=etdrk4",
        "time.end=0.055",
    ];

    [Test]
    public void EveryKindOfWallHasItsModes(
        [Values("cell", "node")] string centering,
        [Values] bool zeroBelow,
        [Values] bool zeroAbove,
        [Values("", "none")] string fftw
    )
    {
        string k = zeroBelow == zeroAbove ? "3*pi" : "3.5*pi";
        string exact = $"exp(-0.1*({k})^1.5*t)*{(zeroBelow ? "sin" : "cos")}({k}*x)";
        string model =
            Line.Replace(
                    "cells = 15",
                    $"cells = 15, centering = '{centering}', boundary = {{ x_min = '{Wall(zeroBelow)}', x_max = '{Wall(zeroAbove)}' }}"
                )
                .Replace("order = 1.5", $"order = 1.5, initial = '{exact}', exact = '{exact}'")
            + $"\nobservables.slope = 'max(abs(dx(u - {exact})) + abs(laplace(u - {exact})))'";

        Child
            .Start(
                [Repository.Program, "run", Save(model), "--out", "run", "--threads", "2"],
                Root,
                $"RDHPC_FFTW_LIBRARY={fftw}"
            )
            .Wait()
            .Succeeded();

        var run = new Output(At("run"));
        Assert.That(run["u_error_max"][^1], Is.LessThan(1e-14));
        Assert.That(run["slope"][^1], Is.LessThan(1e-11));

        static string Wall(bool zero) => zero ? "absorbing" : "no-flux";
    }

    [TestCase("0.1", "1.5", 0.318063779704)]
    [TestCase("[0.1, 0.025, 0.05]", "[2, 1.65, 1.2]", 0.116587412361)]
    [TestCase("0.1", "[1.5, 1.5, 1.5]", 0.239339290396)]
    public void MixedWallsAndOrdersGiveTheExactAmplitude(string diffusion, string order, double amplitude) =>
        Assert.That(
            Solve(Mixed, 4, $"species.u.diffusion={diffusion}", $"species.u.order={order}")["amplitude"][^1],
            Is.EqualTo(amplitude).Within(1e-11)
        );

    [Test]
    public void AnyRanksGiveTheSameBits(
        [Values(2, 3, 4, 5, 6, 7)] int ranks,
        [Values("'periodic'", "{x='absorbing', y='periodic'}")] string boundary
    )
    {
        string[] keys = [.. Rough, $"domain.boundary={boundary}"];

        Assert.That(Solve(Mixed, ranks, keys).Last("fields/u"), Is.EqualTo(Solve(Mixed, keys).Last("fields/u")));
    }

    [Test]
    [Category("Slow")]
    public void BothMpisAndBothTransformsAgree(
        [Values("openmpi", "mpich")] string family,
        [Values("fftw", "managed")] string kind
    )
    {
        Repository.Need(RDHpc.Numerics.Transforms.Fftw.Library.Load() is not null, "FFTW is missing");

        Child
            .Start(
                [
                    .. Repository.Mpiexec(family, 4),
                    "run",
                    Save(Mixed),
                    "--out",
                    "mpi",
                    .. Rough.SelectMany(key => new[] { "--set", key }),
                ],
                Root,
                $"RDHPC_FFTW_LIBRARY={(kind == "fftw" ? "" : "none")}"
            )
            .Wait()
            .Succeeded();

        Assert.That(
            new Output(At("mpi")).Last("fields/u"),
            Is.EqualTo(Solve(Mixed, Rough).Last("fields/u")).Within(kind == "fftw" ? 0 : 1e-12)
        );
        Assert.That(new Output(At("mpi")).Record.GetProperty("fft").GetString(), Is.EqualTo(kind));
    }

    [TestCase(
        "velocity=[0.3, -0.7], linear=-1, hyperdiffusion=1e-4",
        "exp(-t*(0.1*K^1.5 + 1 + 1e-4*K^4))*sin(2*pi*(x - 0.3*t) + 4*pi*(y + 0.7*t))"
    )]
    [TestCase("complex=true, linear='2*i'", "exp(t*(2*i - (0.1 + 0.2*i)*K^1.5) + i*(2*pi*x - 4*pi*y))")]
    public void LinearTermsAreExactInTime(string terms, string exact) =>
        Assert.That(
            Solve(
                Line,
                3,
                "parameters.K=sqrt(20)*pi",
                "domain={x=[0,1], y=[0,1], cells=[8,9], boundary='periodic'}",
                "time.end=0.53",
                $"species.u={{diffusion='0.1{(terms.Contains("complex") ? " + 0.2*i" : "")}', order=1.5, {terms}, initial='{exact}', exact='{exact}'}}"
            )["u_error_max"][^1],
            Is.LessThan(1e-14)
        );

    /// <summary>On 15 points the square of mode 4 would come back as mode 7.</summary>
    [Test]
    public void DealiasingRemovesTheAliasOfASquare([Values] bool dealias) =>
        Assert.That(
            Solve(
                Line,
                "domain.boundary=periodic",
                "species.u={initial='cos(8*pi*x)', source='u^2'}",
                "time.end=0.1",
                "solver.stepper=imex-euler",
                $"solver.dealias={(dealias ? "true" : "false")}",
                "observables.alias=2*mean(u*cos(16*pi*x))"
            )["alias"][^1],
            Is.EqualTo(dealias ? 0 : 0.05).Within(1e-14)
        );

    [Test]
    public void WeightsAreAccurateNearZero([Values(1, 2, 3)] int n, [Values(0, -1e-12, -1e-5)] double z)
    {
        double factorial = n == 3 ? 6 : n;

        Assert.That(
            Weight.PhiOf(n, z).Real,
            Is.EqualTo((1 + z / (n + 1) * (1 + z / (n + 2))) / factorial).Within(2e-16)
        );
        Assert.That(
            Complex.Abs(Weight.PhiOf(n, new(-0.6, 0.8 - 1e-15)) - Weight.PhiOf(n, new(-0.6, 0.8 + 1e-15))),
            Is.LessThan(3e-15)
        );
    }

    [TestCase("species.u.diffusion=1 + x", "only with constant coefficients")]
    [TestCase("domain.boundary={value=1}", "only if that is 0")]
    [TestCase("species.u.velocity=1", "periodic axes")]
    [TestCase("species.u.order=2.5", "hyperdiffusion")]
    [TestCase("species.u.order=0", "above 0")]
    [TestCase("solver.method=finite-difference", "set solver.method to spectral")]
    [TestCase("solver.stepper=etd2ab|output.every=0.25", "not a whole number of steps")]
    public void WhatCannotBeHonouredIsRefusedWithWhatCan(string keys, string mend) =>
        Assert.That(Refusal(Line, 2, keys.Split('|')), Does.Contain(mend));
}
