using System.Globalization;
using System.Text.RegularExpressions;

namespace RDHpc.Tests.Runs;

public partial class SessionTests : Sandbox
{
    private const string Decay = """
        [species.u]
        initial = 1
        source = "-u"
        [time]
        end = 1
        """;

    [TestCaseSource(typeof(MethodTrials), nameof(MethodTrials.EveryMethod))]
    public void ASessionThatIsPausedAndReadHasTheBitsOfARun(string model, string[] keys)
    {
        Simulation simulation = Load(model, keys);
        RunResults run = simulation.Run(At("run"), threads: 1);
        IReadOnlyDictionary<string, double[]> columns = run.Observables();
        double[] frameTimes = run.FrameTimes();
        using Session session = simulation.Start(threads: 2);

        Assert.That(session.ObservableNames, Is.EqualTo(columns.Keys.Skip(1)));
        Assert.That(
            session.FieldNames,
            Is.EquivalentTo(run.Frames()[0].ArraysIn("fields").Select(field => field.Path["fields/".Length..]))
        );
        int points = session.Shape.Aggregate((product, length) => product * length);
        int axes = run.Frames()[0].ArraysIn("grid").Count;
        for (int axis = 0; axis < axes; axis++)
        {
            Assert.That(session.Coordinates(axis), Has.Length.EqualTo(points));
        }

        foreach (double time in columns["t"].Union(frameTimes).Order())
        {
            AdvanceWithPauses(session, time);
            int row = Array.IndexOf(columns["t"], time);
            int frame = Array.IndexOf(frameTimes, time);
            foreach (string name in row >= 0 ? session.ObservableNames : [])
            {
                Assert.That(session.Observable(name), Is.EqualTo(columns[name][row]), $"{name} at t = {time}");
            }

            foreach (string name in frame >= 0 ? session.FieldNames : [])
            {
                Assert.That(session.Field(name), Is.EqualTo(run.Field(name, frame)), $"{name} at t = {time}");
            }
        }
    }

    /// <summary>Where a method refuses, the run goes on as if it had not been asked.</summary>
    [TestCaseSource(typeof(MethodTrials), nameof(MethodTrials.EveryMethod))]
    [Category("Slow")]
    public void AFieldIsSetAlikeOnAnyNumberOfThreadsOrRefused(string model, string[] keys)
    {
        Simulation simulation = Load(model, keys);
        (double[] alone, bool wasSet) = DoubleTheFirstField(threads: 1);

        Assert.That(DoubleTheFirstField(threads: 3).Final, Is.EqualTo(alone));
        if (!wasSet)
        {
            using Session unbroken = simulation.Start(threads: 1);
            unbroken.AdvanceTo(unbroken.EndTime);
            Assert.That(alone, Is.EqualTo(unbroken.Field(unbroken.FieldNames[0])));
        }

        (double[] Final, bool WasSet) DoubleTheFirstField(int threads)
        {
            using Session session = simulation.Start(threads);
            string name = session.FieldNames[0];
            double[] before = session.Field(name);
            double[] doubled = [.. before.Select(value => 2 * value)];
            bool isSet = true;
            try
            {
                session.SetField(name, doubled);
            }
            catch (NotSupportedException)
            {
                isSet = false;
            }

            Assert.That(session.Field(name), Is.EqualTo(isSet ? doubled : before).Within(1e-9));
            session.AdvanceTo(session.EndTime);
            return (session.Field(name), isSet);
        }
    }

    [Test]
    public void OneCallToTheEndLandsOnTheOutputTimesAsARunDoes()
    {
        Simulation simulation = Load(Specimens.Heat, "output.every=0.03", "output.observe_every=0.007");
        using Session session = simulation.Start();
        List<double> times = [];
        session.AdvanceTo(session.EndTime, new Callback(times.Add));

        Assert.That(session.Field("u"), Is.EqualTo(simulation.Run(At("run")).Field("u", ^1)));
        Assert.That(times, Is.Ordered.And.Contains(0.03).And.Contains(0.007));
        Assert.That(times[^1], Is.EqualTo(0.1));
    }

    [Test]
    public void ATimeThatMissesAnOutputTimeByRoundingIsTakenForIt()
    {
        using Session session = Load(Decay, "time.end=0.3", "output.every=0.1").Start();
        session.AdvanceTo(3 * 0.1);

        Assert.That(session.Time, Is.EqualTo(0.3));
    }

    [Test]
    public void AStepIsShortenedToMeetAnyTime([Values("time={end=1}", "time={end=1, step=0.01}")] string time)
    {
        string stepper = time.Contains("step") ? "rk4" : "dormand-prince";
        using Session session = Load(Decay, time, $"solver.stepper={stepper}").Start();
        session.AdvanceTo(0.1234);

        Assert.That(session.Field("u")[0], Is.EqualTo(Math.Exp(-0.1234)).Within(1e-6));
    }

    [Test]
    public void AMethodThatNeedsEqualStepsRefusesATimeBetweenTwo()
    {
        using Session session = Load(Specimens.Heat, "solver.stepper=etd2ab", "time.step=0.01").Start();

        Assert.That(
            () => session.AdvanceTo(0.025),
            Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("steps of 0.01")
        );
        session.AdvanceTo(0.03);
        Assert.That(session.Time, Is.EqualTo(0.03));
    }

    [Test]
    public void AFieldThatIsSetDecaysAsItsOwnMode([Values(1, 3)] int threads)
    {
        // On n cells, cos(kπx) is an eigenvector of the Laplacian, with the eigenvalue −4n² sin²(kπ/2n).
        double rate = 400 * (Math.Pow(Math.Sin(Math.PI / 20), 2) + Math.Pow(Math.Sin(2 * Math.PI / 20), 2));
        using Session session = Load(Specimens.Heat, "domain={x=[0,1], y=[0,1], cells=10}", "time.tolerance=1e-10")
            .Start(threads);
        session.AdvanceTo(0.05);
        double[] mode =
        [
            .. session
                .Coordinates(0)
                .Zip(session.Coordinates(1), (x, y) => Math.Cos(Math.PI * x) * Math.Cos(2 * Math.PI * y)),
        ];
        session.SetField("u", mode);

        Assert.That(session.Field("u"), Is.EqualTo(mode));
        Assert.That(session.Observable("amplitude"), Is.Zero.Within(1e-15));
        session.AdvanceTo(0.1);
        Assert.That(session.Field("u"), Is.EqualTo(mode.Select(value => value * Math.Exp(-0.05 * rate))).Within(1e-8));
    }

    [Test]
    public void CoordinatesBelongToTheValuesOfAField([Values("finite-difference", "finite-element")] string method)
    {
        using Session session = Load(
                Specimens.Heat,
                "domain={x=[0,1], y=[2,4], z=[5,8], cells=[3,4,5]}",
                "species.u.initial=x + 10*y + 100*z",
                $"solver.method={method}"
            )
            .Start(threads: 3);
        IEnumerable<double> expected = session
            .Coordinates(0)
            .Zip(session.Coordinates(1), session.Coordinates(2))
            .Select(point => point.First + 10 * point.Second + 100 * point.Third);

        Assert.That(session.Shape, Is.EqualTo(method == "finite-element" ? [4 * 5 * 6] : new[] { 3, 4, 5 }));
        Assert.That(session.Field("u"), Is.EqualTo(expected).Within(1e-9));
    }

    [Test]
    public void AGraphHasLabelsAndNoCoordinates()
    {
        Simulation simulation = Load(Specimens.Epidemic);
        using Session session = simulation.Start(threads: 2);

        Assert.That(session.NodeLabels, Is.EqualTo(simulation.Run(At("run")).Frames()[0].Array("graph/labels").Texts));
        Assert.That(() => session.Coordinates(0), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void ASteadyModelIsSolvedByAdvancingToZero()
    {
        using Session session = Load(
                Specimens.Heat,
                "time={steady=true}",
                "species.u.boundary={x_min={value=1}, x_max={value=3}}"
            )
            .Start(threads: 2);
        session.AdvanceTo(0);

        Assert.That(session.Field("u"), Is.EqualTo(session.Coordinates(0).Select(x => 1 + 2 * x)).Within(1e-7));
    }

    [Test]
    public void BadArgumentsLeaveTheSessionUsable()
    {
        using Session session = Load(Decay).Start();
        session.AdvanceTo(0.5);

        Assert.That(() => session.Field("U"), Throws.ArgumentException.With.Message.Contains("'u'"));
        Assert.That(() => session.Observable("total"), Throws.ArgumentException.With.Message.Contains("has none"));
        Assert.That(
            () => session.SetField("u", [1, 2]),
            Throws.ArgumentException.With.Message.Contains("2 were given")
        );
        Assert.That(
            () => session.SetField("u", [double.NaN]),
            Throws.ArgumentException.With.Message.Contains("finite")
        );
        foreach (double time in new[] { 0.4, 1.1, double.NaN, double.PositiveInfinity })
        {
            Assert.That(() => session.AdvanceTo(time), Throws.TypeOf<ArgumentOutOfRangeException>());
        }

        session.AdvanceTo(1);
        Assert.That(session.Field("u")[0], Is.EqualTo(Math.Exp(-1)).Within(1e-5));
    }

    [Test]
    public void ARefusalToSetAFieldChangesNothing()
    {
        Simulation simulation = Load(Specimens.Particles, Specimens.Scheme("detailed-balance"));
        using Session session = simulation.Start(threads: 2);
        string name = session.FieldNames[0];

        Assert.That(
            () => session.SetField(name, new double[session.Field(name).Length]),
            Throws.TypeOf<NotSupportedException>()
        );
        session.AdvanceTo(session.EndTime);
        Assert.That(session.Field(name), Is.EqualTo(simulation.Run(At("run")).Field(name, ^1)));
    }

    [Test]
    public void AFailedRunIsReportedByEveryLaterCall([Values(1, 2)] int threads)
    {
        using Session session = Load(Specimens.Heat, "species.u={initial=1, source='u^2'}", "time.end=2")
            .Start(threads);
        var failure = Assert.Throws<SimulationException>(() => session.AdvanceTo(2));

        Assert.That(failure.IsBadInput, Is.False);
        Assert.That(failure.Message, Does.Contain("infinite"));
        Assert.That(
            () => session.Field("u"),
            Throws.TypeOf<SimulationException>().With.Message.EqualTo(failure.Message)
        );
    }

    [TestCase("ensemble.runs=3", 1, "one run")]
    [TestCase("species.u.initial=1/0", 2, "u")]
    [TestCase("seed=1", 64, "ranks")]
    public void AModelThatCannotStartIsBadInput(string key, int threads, string cause)
    {
        var failure = Assert.Throws<SimulationException>(() => Load(Specimens.Heat, key).Start(threads));

        Assert.That(failure.IsBadInput);
        Assert.That(failure.Message, Does.Contain(cause));
    }

    [Test]
    public void ADisposedSessionSaysSo()
    {
        Session session = Load(Decay).Start();
        session.Dispose();
        session.Dispose();

        Assert.That(() => session.AdvanceTo(1), Throws.TypeOf<ObjectDisposedException>());
    }

    [Test]
    public void NotesAreKept()
    {
        using Session session = Load(Decay, "solver.method=gillespie").Start(threads: 2);

        Assert.That(session.Warnings, Has.One.Contains("sequential"));
    }

    [Test]
    public void TheProgramInTheManualRuns()
    {
        string page = File.ReadAllText(Repository.At("docs", "library.md"));
        Assert.That(
            CodeBlock(page, "csharp"),
            Is.EqualTo(File.ReadAllText(Repository.At("tests", "RDHpc.LibraryExample", "Program.cs")))
        );

        Save(CodeBlock(page, "toml"), "front.toml");
        string program = Path.Combine(AppContext.BaseDirectory, "RDHpc.LibraryExample.dll");
        string output = Child.Start(["dotnet", program], Root).Wait().Succeeded();
        double[] printed =
        [
            .. LastNumberOfLine()
                .Matches(output)
                .Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture)),
        ];

        Assert.That(printed[0], Is.InRange(15, 25), "the front is no faster than 2");
        Assert.That(printed[1], Is.EqualTo(5));
        Assert.That(printed[2], Is.EqualTo(printed[0]).Within(0.011), "the equation does not depend on t");
        Assert.That(printed[3], Is.EqualTo(4 - 3.0 / (4 * 19)).Within(0.03), "2√r − 3/(2√r t), by Bramson (1983)");
    }

    /// <summary>Cancels after every slice of work, and reads a field in each pause.</summary>
    private static void AdvanceWithPauses(Session session, double time)
    {
        while (true)
        {
            using var pause = new CancellationTokenSource();
            try
            {
                session.AdvanceTo(time, new Callback(_ => pause.Cancel()), pause.Token);
                return;
            }
            catch (OperationCanceledException)
            {
                session.Field(session.FieldNames[0]);
            }
        }
    }

    private static string CodeBlock(string page, string language) => page.Split($"```{language}\n")[1].Split("```")[0];

    [GeneratedRegex(@"[\d.]+$", RegexOptions.Multiline)]
    private static partial Regex LastNumberOfLine();

    private Simulation Load(string model, params string[] keys) =>
        keys.Select(key => key.Split('=', 2))
            .Aggregate(Simulation.Load(Save(model)), (one, pair) => one.With(pair[0], pair[1]));

    private sealed class Callback(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
