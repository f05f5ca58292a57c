using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Tests.Methods;

/// <summary>Fields that are written between steps. Statistical checks are allowed 4σ.</summary>
public class SettingCountsTests
{
    private const string WellMixed = """
seed = 1
species = { A = {}, B = {} }
reactions = [{ equation = "A ->", rate = 1 }]
time.end = 10
solver = { method = "gillespie", system_size = 10 }
observables = { a = "10*A", b = "10*B" }
""";

    /// <summary>A cell holds 5 particles at concentration 1.</summary>
    private const string Lattice = """
seed = 1
domain = { x = [0, 8], cells = 16 }
species.A = { diffusion = 1, initial = 1 }
time.end = 10
solver = { method = "multiparticle", system_size = 10 }
observables.a = "10*integral(A)"
""";

    private static T WithSolver<T>(string text, int ranks, string[] overrides, Func<ISolver, T> body)
    {
        Model model = InMemory.Model(text, overrides);
        return ThreadRanks.Run(ranks, group =>
        {
            using ISolver solver = InMemory.Solver(model, group);
            return body(solver);
        });
    }

    /// <summary>Sets the first species, by the index of each cell.</summary>
    private static void Set(ISolver solver, Func<long, double> concentration)
    {
        solver.Show();
        GlobalArray field = solver.Fields[0];
        foreach (Box piece in field.Pieces)
        {
            field.Write?.Invoke(piece, piece.Points.Select(point => concentration(point.X)).ToArray());
        }

        solver.FieldsChanged();
    }

    private static double[] ObserveAt(ISolver solver, double time)
    {
        solver.Advance(time, long.MaxValue, holdBack: false);
        return [.. solver.Observe()];
    }

    /// <summary>
    /// Each of the molecules that are put in at t = 5 survives for one unit of time with the probability 1/e.
    /// </summary>
    [TestCase(WellMixed, 1e3)]
    [TestCase(Lattice, 125)]
    public void MoleculesThatAreSetDecayFromThatTimeOn(string model, double concentration)
    {
        double survivors = WithSolver(
            model,
            ranks: 1,
            ["species.A.initial=0", "reactions=[{equation = 'A ->', rate = 1}]"],
            solver =>
            {
                ObserveAt(solver, 5);
                Set(solver, _ => concentration);
                return ObserveAt(solver, 6)[0];
            }
        );

        double chance = 1 / Math.E;
        Assert.That(survivors, Is.EqualTo(1e4 * chance).Within(4 * Math.Sqrt(1e4 * chance * (1 - chance))));
    }

    [Test]
    public void AnEventHappensIfTheNewCountsMeetItsCondition()
    {
        double[] counts = WithSolver(WellMixed, ranks: 1, ["events=[{when = 'A > 2', set = {B = 7}}]"], solver =>
        {
            ObserveAt(solver, 1);
            Set(solver, _ => 3);
            return solver.Observe().ToArray();
        });

        Assert.That(counts, Is.EqualTo([30, 70]).Within(1e-12));
    }

    [Test]
    public void CountsThatAreSetAreConservedAndMoveAlikeOnAnyRanks(
        [Values("multiparticle", "lattice-walk")] string method
    )
    {
        double[] serial = Run(ranks: 1);

        Assert.That(serial[0], Is.EqualTo(Enumerable.Range(0, 16).Sum()).Within(1e-12));
        Assert.That(Run(ranks: 3), Is.EqualTo(serial));

        double[] Run(int ranks) =>
            WithSolver(Lattice, ranks, [$"solver.method={method}", "observables.centre='integral(x*A)'"], solver =>
            {
                ObserveAt(solver, 1);
                Set(solver, cell => cell / 5.0);
                return ObserveAt(solver, 2);
            });
    }

    [TestCase(WellMixed, 1, 0.25, "2.5 particles")]
    [TestCase(WellMixed, 1, -1, "-10 particles")]
    [TestCase(WellMixed, 1, double.NaN, "whole number")]
    [TestCase(Lattice, 1, 0.5, "2.5 particles")]
    [TestCase(Lattice, 3, -1, "-5 particles")]
    public void WhatIsNoCountIsRefusedAndLeavesThePathAsItWas(string model, int ranks, double wrong, string reason)
    {
        string[] start = ["species.A.initial=20"];
        double[] undisturbed = WithSolver(model, ranks, start, solver => ObserveAt(solver, 2));

        (string message, double[] end) = WithSolver(model, ranks, start, solver =>
        {
            string refusal = Refusal(() => Set(solver, cell => cell is 0 or 15 ? wrong : 1));
            return (refusal, ObserveAt(solver, 2));
        });

        Assert.That(message, Does.Contain(reason));
        Assert.That(end, Is.EqualTo(undisturbed));
    }

    [Test]
    public void MeanCountsNeedNotBeWhole()
    {
        double total = WithSolver(Lattice, ranks: 1, ["solver.mode=mean"], solver =>
        {
            Set(solver, _ => 0.123);
            return ObserveAt(solver, 1)[0];
        });

        Assert.That(total, Is.EqualTo(0.123 * 80).Within(1e-12));
    }

    [TestCase("outside domain.inside", "domain.inside='x - 1'")]
    [TestCase("displacement", "solver.method=lattice-walk", "solver.mode=walkers")]
    [TestCase("first-passage", "solver.method=lattice-walk", "domain.boundary=absorbing")]
    [TestCase("single particles", "solver.method=brownian")]
    [TestCase("single particles", "solver.method=lattice-gas", "solver.capacity=10")]
    public void AStateThatFieldsCannotGiveIsRefusedWithItsReason(string reason, params string[] overrides)
    {
        string message = WithSolver(Lattice, ranks: 1, overrides, solver =>
        {
            ObserveAt(solver, 1);
            return Refusal(() => Set(solver, _ => 1));
        });

        Assert.That(message, Does.Contain(reason));
    }

    /// <summary>NUnit's own assertions belong to the thread of the test, and not to those of the ranks.</summary>
    private static string Refusal(Action set)
    {
        try
        {
            set();
            return "nothing was refused";
        }
        catch (NotSupportedException refusal)
        {
            return refusal.Message;
        }
    }
}
