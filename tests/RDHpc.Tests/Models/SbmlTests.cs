using RDHpc.Storage;

namespace RDHpc.Tests.Models;

public class SbmlTests : Sandbox
{
    private const string Math = "<math xmlns=\"http://www.w3.org/1998/Math/MathML\">";
    private const string Time = "<csymbol definitionURL=\"http://www.sbml.org/sbml/symbols/time\">t</csymbol>";

    /// <summary>
    /// S stands for its concentration, in a volume of 2, and decays at 0.5·[S] with a local k that hides the global
    /// one.
    /// </summary>
    private const string LevelTwo = $"""
        <?xml version="1.0" encoding="UTF-8"?>
        <sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
          <listOfFunctionDefinitions><functionDefinition id="product">{Math}<lambda>
            <bvar><ci>S</ci></bvar><bvar><ci>b</ci></bvar><apply><times/><ci>S</ci><ci>b</ci></apply>
          </lambda></math></functionDefinition></listOfFunctionDefinitions>
          <listOfCompartments><compartment id="cell" size="2"/></listOfCompartments>
          <listOfSpecies>
            <species id="S" compartment="cell" initialConcentration="50"/>
            <species id="sink" compartment="cell" initialAmount="3" boundaryCondition="true"/>
            <species id="twice" compartment="cell"/>
          </listOfSpecies>
          <listOfParameters><parameter id="k" value="99"/></listOfParameters>
          <listOfRules><assignmentRule variable="twice">{Math}
            <apply><times/><cn type="e-notation">0.2<sep/>1</cn><ci>S</ci></apply>
          </math></assignmentRule></listOfRules>
          <listOfReactions><reaction id="decay">
            <listOfReactants><speciesReference species="S"/></listOfReactants>
            <listOfProducts><speciesReference species="sink"/></listOfProducts>
            <kineticLaw>{Math}<apply><ci>product</ci><ci>k</ci><ci>S</ci></apply></math>
              <listOfParameters><parameter id="k" value="0.5"/></listOfParameters></kineticLaw>
          </reaction></listOfReactions>
          <listOfEvents><event>
            <trigger>{Math}<apply><geq/>{Time}<cn>3</cn></apply></math></trigger>
            <listOfEventAssignments><eventAssignment variable="S">{Math}<cn>4</cn></math></eventAssignment></listOfEventAssignments>
          </event></listOfEvents>
        </model></sbml>
        """;

    private static readonly string[] Keys = ["time.end=3", "output.observe_every=1", "ensemble.runs=2000"];

    [Test]
    public void LevelTwoIsReadInAmounts()
    {
        Launch(["run", Save(LevelTwo, "decay.xml"), .. Keys.SelectMany(key => new[] { "--set", key })]).Succeeded();

        var run = new Output(At("out", "decay"));
        Assert.That(run["S"][2], Is.EqualTo(100 * System.Math.Exp(-0.5)).Within(4 * run["S_se"][2]));
        Assert.That((run["S"][0], run["S"][3], run["S_sd"][3]), Is.EqualTo((100, 8, 0)));
        Assert.That(run["twice"], Is.EqualTo(run["S"].Select(amount => 2 * amount)).Within(1e-9));
        Assert.That(run["sink"], Has.All.EqualTo(3));
        Assert.That(
            Solve(File.ReadAllText(At("out", "decay", "model.toml"))).Everything(),
            Is.EqualTo(run.Everything())
        );
    }

    [Test]
    public void KeysAndOtherMethodsApplyToIt() =>
        Assert.That(
            Solve(
                LevelTwo[..LevelTwo.IndexOf("<listOfEvents>", StringComparison.Ordinal)] + "</model></sbml>",
                "time.end=2",
                "parameters.decay_k=1",
                "solver.method=finite-difference"
            )["S"][^1],
            Is.EqualTo(100 / System.Math.E).Within(1e-3)
        );

    [TestCase("assignmentRule", "rateRule", "rateRule")]
    [TestCase("assignmentRule", "algebraicRule", "algebraicRule")]
    [TestCase("</trigger>", "</trigger><delay/>", "event delay")]
    [TestCase("id=\"decay\"", "id=\"decay\" fast=\"true\"", "fast reaction")]
    [TestCase("symbols/time", "symbols/delay", "csymbol delay")]
    [TestCase("species=\"S\"", "species=\"S\" stoichiometry=\"1.5\"", "stoichiometry of 1.5")]
    [TestCase("<listOfEvents>", "<listOfConstraints><constraint/></listOfConstraints><listOfEvents>", "constraint")]
    [TestCase("level=\"2\"", "level=\"1\"", "Level 1")]
    [TestCase("level=\"2\"", "level=\"3\" xmlns:comp=\"urn:comp\" comp:required=\"true\"", "package comp")]
    [TestCase("<ci>k</ci>", "<ci>kk</ci>", "'kk' is no")]
    [TestCase("</model>", "", "not well-formed")]
    public void WhatIsNotReadIsRefusedByName(string old, string replacement, string cause) =>
        Assert.That(
            Refusal(LevelTwo.Replace(old, replacement), 1, Keys),
            Does.Match(@"^model\.toml:\d+:\d+: ").And.Contain(cause)
        );

    [Test]
    public void AnEntityNeverBringsInAFile()
    {
        string model = LevelTwo
            .Replace("<sbml ", $"<!DOCTYPE sbml [<!ENTITY other SYSTEM \"{Save("12345", "other.txt")}\">]><sbml ")
            .Replace("<cn>4</cn>", "<cn>&other;</cn>");

        Assert.That(Refusal(model, 1, Keys), Does.Contain("DOCTYPE").And.Not.Contain("12345"));
    }

    /// <summary>
    /// The discrete stochastic models test suite, version 3.3.0 (Evans, Gillespie and Wilkinson 2008). By its rules one
    /// miss in a case is fine, and two or three must not recur in a rerun. Ours has ten times the runs, which would
    /// triple a real bias.
    /// </summary>
    [Test]
    [Category("Slow")]
    public void ACaseOfTheTestSuitePasses([Range(1, 39, 2)] int number)
    {
        string stem = Path.Combine(Repository.Data("dsmts", $"{number:D5}"), $"{number:D5}");
        string[][] table = [.. File.ReadLines($"{stem}-results.csv").Where(line => line.Length > 0).Select(Csv.Cells)];
        double[] Expected(string column) =>
            [.. table.Skip(1).Select(row => double.Parse(row[Array.IndexOf(table[0], column)]))];

        List<string> misses = Misses(seed: 0, runs: 10_000);

        Assert.That(misses, Has.Count.AtMost(3));
        Assert.That(misses.Count > 1 ? Misses(seed: 1, runs: 100_000).Intersect(misses) : [], Is.Empty);

        List<string> Misses(int seed, double runs)
        {
            Output run = Solve(
                File.ReadAllText($"{stem}-sbml-l3v1.xml"),
                2,
                $"seed={seed}",
                "time.end=50",
                "output={observe_every = 1, frames = false}",
                $"ensemble.runs={runs}"
            );
            List<string> found = [];
            foreach (
                string name in table[0]
                    .Where(column => column.EndsWith("-mean", StringComparison.Ordinal))
                    .Select(column => column[..^5])
            )
            {
                double[] means = run[name];
                double[] spreads = run[$"{name}_sd"];
                foreach (
                    (int t, (double mu, double sigma)) in Expected($"{name}-mean").Zip(Expected($"{name}-sd")).Index()
                )
                {
                    double bias = means[t] - mu;
                    double variance = spreads[t] * spreads[t] * (runs - 1) / runs + bias * bias;
                    Assert.That(sigma > 0 || variance == 0, $"{name} is fixed at t = {t}");
                    found.AddRange(
                        System.Math.Abs(bias / sigma) * System.Math.Sqrt(runs) >= 3 ? [$"mean of {name} at {t}"] : []
                    );

                    // Case 3 is so skewed that an exact sampler usually misses its variance.
                    found.AddRange(
                        number != 3 && System.Math.Abs(variance / (sigma * sigma) - 1) * System.Math.Sqrt(runs / 2) >= 5
                            ? [$"variance of {name} at {t}"]
                            : []
                    );
                }
            }

            return found;
        }
    }
}
