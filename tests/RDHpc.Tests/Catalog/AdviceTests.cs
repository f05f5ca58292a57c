using System.Text.RegularExpressions;
using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Tests.Catalog;

/// <summary>A refusal names the methods that run the whole model, all of them, and no others.</summary>
public class AdviceTests : Sandbox
{
    private const string Line = """
        [domain]
        x = [0, 1]
        cells = 8
        [species.u]
        diffusion = 0.1
        initial = "20*sin(pi*x)"
        [time]
        end = 0.02
        """;

    private const string WellMixed = """
        [species.u]
        initial = 20
        [[reactions]]
        equation = "u ->"
        rate = 1
        [time]
        end = 0.02
        """;

    private const string Absorbing = "domain.boundary=absorbing";

    private static readonly Dictionary<string, string> Texts = new()
    {
        ["line"] = Line,
        ["well mixed"] = WellMixed,
        ["mesh"] = Line.Replace(
                "x = [0, 1]\ncells = 8",
                $"mesh = '{Directory.GetFiles(Repository.At("examples", "data"), "*.msh").Min()}'"
            )
            .Replace("20*sin(pi*x)", "1"),
    };

    [TestCase("line", "seed=0")]
    [TestCase("line", "species.u.initial=cos(pi*x)")]
    [TestCase("line", "species.u.diffusion=0.1 + 0.1*x")]
    [TestCase("line", "species.u.diffusion=0.1 + 0.01*u")]
    [TestCase("line", "species.u.velocity=1")]
    [TestCase("line", "species.u.velocity=1", "domain.boundary=periodic")]
    [TestCase("line", "species.u.potential=x^2")]
    [TestCase("line", "species.u.source=-0.1*u^2")]
    [TestCase("line", "species.u.source=convolve(exp(-r), u)")]
    [TestCase("line", "species.u.hyperdiffusion=0.001")]
    [TestCase("line", "species.u.hyperdiffusion=0.001", "species.u.linear=-1", "time={steady = true}")]
    [TestCase("line", "species.u.hyperdiffusion=0.001", "domain.stretch.x=s^2")]
    [TestCase("line", "species.u.noise=0.1")]
    [TestCase("line", "species.u.noise=0.1", Absorbing, "time={steady = true}")]
    [TestCase("line", "species.u.noise=0.1", "species.u.time_order=0.5")]
    [TestCase("line", "species.u.time_order=0.5", "time.step=0.01")]
    [TestCase("line", "species.u.complex=true")]
    [TestCase("line", "species.u.count=50")]
    [TestCase("line", "species.u.order=1", Absorbing, "time.step=0.01")]
    [TestCase("line", "species.u.order=1.5", "species.u.operator=riesz", Absorbing)]
    [TestCase("line", "species.u.order=1.5", "species.u.operator=caputo", "species.u.sides=[1, 1]", Absorbing)]
    [TestCase("line", "species.u.order=1.5", "species.u.operator=caputo-fabrizio")]
    [TestCase("line", "species.u.order=1.5", "species.u.kernel_exponent=0.5", Absorbing, "time={steady = true}")]
    [TestCase(
        "line",
        "species.u.order=1.5",
        "species.u.operator=riemann-liouville",
        "species.u.source=1",
        Absorbing,
        "time={steady = true}"
    )]
    [TestCase("line", "domain.boundary={value = 1}")]
    [TestCase("line", "domain.boundary={derivative = '-u'}")]
    [TestCase("line", "domain.inside=x < 0.6")]
    [TestCase("line", "domain.stretch.x=s^2")]
    [TestCase("line", "domain.centering=node")]
    [TestCase("line", "time.mesh={steps = 4}")]
    [TestCase("line", "time={end = 1, step = 0.5}", "solver.stepper=euler")]
    [TestCase("line", "reactions=[{equation = 'u ->', propensity = 0.1}]", "species.u.initial=4", "time.end=2")]
    [TestCase("line", "events=[{when = 't > 0.01', set = {u = 0}}]")]
    [TestCase("well mixed", "seed=0")]
    [TestCase("well mixed", "events=[{when = 't > 0.01', set = {u = 0}}]")]
    [TestCase("well mixed", "species.u.source=1", "time={steady = true}")]
    [TestCase("mesh", "species.u.time_order=0.5", "time.step=0.01")]
    [TestCase("mesh", "species.u.noise=1")]
    public void AdviceNamesExactlyTheMethodsThatRun(string model, params string[] overrides)
    {
        string[] all = [.. MethodCatalog.All.Select(method => method.Name)];
        Dictionary<string, string> failures = all.ToDictionary(
            name => name,
            name => FailureOf(Texts[model], [.. overrides, $"solver.method={name}"])
        );
        string[] running = [.. all.Where(name => failures[name] is null)];

        Assert.That(running, Has.Length.LessThan(all.Length));
        foreach ((string refusing, string message) in failures.Where(failure => failure.Value is not null))
        {
            Match advice = Regex.Match(message, @", or set solver\.method to (.+)\.$");
            if (advice.Success || message.Contains("No other method"))
            {
                Assert.That(
                    Regex.Split(advice.Groups[1].Value, ", | or ").Where(name => name.Length > 0),
                    Is.EqualTo(running),
                    message
                );
            }

            // "spectral" and "graph" are words of the model too, so only a method's name as advice is looked for.
            string own = advice.Success ? message[..advice.Index] : message;
            own = own[(own.IndexOf(": ", StringComparison.Ordinal) + 2)..];
            string others = string.Join('|', all.Except([refusing]));
            Assert.That(own, Does.Not.Match($@"solver\.method|\b(?:[Uu]se|or|method) ""?(?:{others})\b(?!"")"));
        }
    }

    /// <summary>It would run, but with a one-sided derivative in place of the power of the Laplacian.</summary>
    [Test]
    public void AMethodThatWouldSolveAnotherEquationIsNotNamed()
    {
        string[] overrides = ["species.u.order=1.5", "species.u.source=1", Absorbing, "time={steady = true}"];

        Assert.That(FailureOf(Line, [.. overrides, "solver.method=mixed-galerkin"]), Is.Null);
        Assert.That(
            FailureOf(Line, [.. overrides, "solver.method=legendre"]),
            Is.Not.Null.And.Not.Contain("mixed-galerkin")
        );
    }

    [Test]
    public void ABadOptionGetsNoAdvice() =>
        Assert.That(FailureOf(Line, ["solver.advection=upwnd"]), Does.EndWith("Did you mean 'upwind'?"));

    [Test]
    public void TrialsLeaveNoRemarks()
    {
        var remarks = new Remarks();
        var file = new ModelFile("model.toml", Line, ["solver.method=gillespie", "solver.capacity=2"]);

        Assert.That(
            () => Planner.Plan(MethodCatalog.Read(file), remarks),
            Throws.TypeOf<InputException>().With.Message.Contain("legendre")
        );
        Assert.That(remarks.All, Is.Empty);
    }

    /// <summary>Null if the model runs to its end.</summary>
    private string FailureOf(string model, string[] overrides)
    {
        try
        {
            Solve(model, overrides);
            return null;
        }
        catch (ExplainedException failure)
        {
            return failure.Message;
        }
    }
}
