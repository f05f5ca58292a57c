using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Tests.Models;

/// <summary>Model and data files as people save them.</summary>
public class SavedInputTests : Sandbox
{
    private const string Plain = """
        [parameters]
        k = 1.0e-3   # it's "small"
        a = -0.5
        [domain]
        x = [-1.0, 0.5]
        cells = 4
        boundary = "periodic"
        [species.u]
        initial = "2*x - a"
        [[reactions]]
        equation = "u -> "
        rate = "k"
        [time]
        end = 1
        [output]
        frames = true
        """;

    private const string Field = """
        domain = { x = [0, 3], y = [0, 2], cells = [3, 2] }
        species.u = {}
        time.end = 0
        """;

    private const string Values = "np.array([[1, 2, 3], [4, 5.5, -6e-3]])";

    [Test]
    public void ATypesetModelIsThePlainOne([Values("utf-8", "utf-16", "utf-16BE")] string encoding)
    {
        string typeset = Plain
            .Replace("k = 1.0e-3", "κ\u00A0= 1.e−3")
            .Replace("\"k\"", "‘κ’")
            .Replace("-0.5", "−.5")
            .Replace("[-1.0, 0.5]", "[–1.,.5]")
            .Replace("\"periodic\"", "“Periodic”")
            .Replace("2*x -", "2×x −")
            .Replace("->", "→")
            .Replace("true", "TRUE")
            .Replace("[time]", "[Time]")
            .Replace("\n", "\r\n");
        File.WriteAllText(At("typeset.toml"), typeset, Encoding.GetEncoding(encoding));

        Assert.That(
            Simulation.Load(At("typeset.toml")).Run(At("run")).Field("u", ^1),
            Is.EqualTo(Solve(Plain).Last("fields/u"))
        );
    }

    [Test]
    public void Windows1252QuotesAreRead()
    {
        File.WriteAllText(
            At("model.toml"),
            Plain.Replace("\"2*x - a\"", "“2×x – a”"),
            CodePagesEncodingProvider.Instance.GetEncoding(1252)
        );

        Assert.That(
            Simulation.Load(At("model.toml")).Run(At("run")).Field("u", ^1),
            Is.EqualTo(Solve(Plain).Last("fields/u"))
        );
    }

    [TestCase("a = -0.5", "a = 0,5", "model.toml:3:", "decimals with a point")]
    [TestCase("a = -0.5", "α = .5\na = \"α + β\"", "model.toml:4:10", "Unknown name 'β'")]
    [TestCase("x = [-1.0, 0.5]", "x = [-.5, .5, 'q']", "model.toml:5:16", "Unknown name 'q'")]
    public void ASlipIsNamedAtItsPlaceInTheUsersText(string good, string bad, string place, string cause) =>
        Assert.That(Refusal(Plain.Replace(good, bad)), Does.StartWith(place).And.Contain(cause));

    [TestCase("a.npy", $"np.save('a.npy', {Values})")]
    [TestCase("a.txt", $"np.savetxt('a.txt', {Values}, header='made by savetxt')")]
    [TestCase(
        "a.csv",
        "open('a.csv', 'w', encoding='utf-16').write('sep=;\\r\\n1;2;\"3\"\\r\\n;;\\r\\n4;5.5;−6E-3;\\r\\n')"
    )]
    [TestCase(
        "a.csv",
        "open('a.csv', 'w', encoding='utf-8-sig').write('v,Y,u,x\\n0,1.5,4,.5\\n0,.5,1,.5\\n0,.5,3,2.5\\n0,.5,2,1.5\\n0,1.5,5.5,1.5\\n0,1.5,-.006,2.5')"
    )]
    [TestCase(
        "a.h5",
        $"import h5py\nwith h5py.File('a.h5', 'w') as f: f.create_dataset('maps/any', data={Values}, compression='gzip')"
    )]
    [TestCase("a.h5", $"import h5py\nwith h5py.File('a.h5', 'w') as f: f['u'] = {Values}; f['other'] = 1")]
    public void AFileGivesItsValuesExactly(string file, string writing)
    {
        NumPy.Run(Root, writing);

        Assert.That(
            Solve(Field, 2, $"species.u.initial={{file='{At(file)}'}}").Last("fields/u"),
            Is.EqualTo(new[] { 1, 2, 3, 4, 5.5, -6e-3 })
        );
    }

    [TestCase("finite-difference", "seed=0")]
    [TestCase("finite-difference", "domain.stretch.x='s^2'")]
    [TestCase("spectral", "domain.boundary=periodic")]
    [TestCase("finite-element", "solver.degree=2")]
    public void ARunGoesOnFromAnEarlierFrame(string method, string key)
    {
        string[] keys = [$"solver.method={method}", key];
        Output first = Solve(Specimens.Heat, keys);
        string[] again = [.. keys, "time.end=0", $"species.u.initial={{file='{first.Folder}'}}"];

        Assert.That(Solve(Specimens.Heat, again).Last("fields/u"), Is.EqualTo(first.Last("fields/u")).Within(1e-15));
    }

    /// <summary>Two cells of the domain have their centres at 0.75 and 2.25.</summary>
    [Test]
    public void AnArrayOfAnotherSizeIsResampledIfAsked() =>
        Assert.That(
            Solve(Field, $"species.u.initial={{file='{Save("0 6\n0 6", "a.txt")}', resample=true}}").Last("fields/u"),
            Is.EqualTo(new[] { 0, 3, 6, 0, 3, 6 })
        );

    [Test]
    public void MeshesAndGraphsTakeAValueForEachNode([Values("cell-signal", "network-epidemic")] string example)
    {
        string model = Repository.Example(example);
        string species = example == "cell-signal" ? "c" : "I";
        Output first = Solve(model, "time.end=1");
        string file =
            example == "cell-signal"
                ? first.Folder
                : Directory.GetFiles(Path.Combine(first.Folder, "frames"), "*.csv").Max();

        Assert.That(
            Solve(model, 2, "time.end=0", $"species.{species}.initial={{file='{file}'}}").Last($"fields/{species}"),
            Is.EqualTo(first.Last($"fields/{species}"))
        );
    }

    /// <summary>
    /// A line through two points is that line, to the 2⁻³⁰ of their distance that places are rounded to.
    /// </summary>
    [TestCase("finite-difference")]
    [TestCase("finite-element")]
    [TestCase("legendre")]
    public void ACoefficientFromAFileIsItsFormula(string method)
    {
        Save("x,D\n0,1\n1,3", "d.csv");
        string[] keys = [$"solver.method={method}", "time={end=0.01, step=5e-4}", "solver.stepper=crank-nicolson"];

        Assert.That(
            Solve(Specimens.Heat, [.. keys, $"definitions.D={{file='{At("d.csv")}'}}", "species.u.diffusion=D"])
                .Last("fields/u"),
            Is.EqualTo(Solve(Specimens.Heat, [.. keys, "species.u.diffusion=1 + 2*x"]).Last("fields/u")).Within(1e-8)
        );
    }

    /// <summary>The density 2x has the mean 2/3 and σ² = 1/18.</summary>
    [Test]
    public void ParticlesAreDrawnFromAFile() =>
        Assert.That(
            Solve(
                    Specimens.Heat,
                    "solver={method='brownian', system_size=10000}",
                    "time.end=0",
                    $"species.u={{initial={{file='{Save("x u\n0 0\n1 2", "u.txt")}'}}}}",
                    "observables={middle='integral(u*x)'}"
                )
                .Final("middle"),
            Is.EqualTo(2.0 / 3).Within(4 * Math.Sqrt(1.0 / 18 / 10000))
        );

    [TestCase("1,2\n3,4\n5,6", "the shape [3, 2], but the grid has [2, 3] points")]
    [TestCase("1;2;3\n4;5,5;6", "a.csv:2:1: '5,5' in column 2 is not a finite number. Write decimals with a point")]
    [TestCase("1,2,3\n4,5", "a.csv:2:1: This line has 2 values")]
    [TestCase("1,2,nan\n4,5,6", "'nan' in column 3")]
    [TestCase("a,b\n1,2", "has no 'u'. Add a name")]
    [TestCase("x,y,u\n0,0,1\n3,0,1\n0,2,1", "do not fill a grid")]
    [TestCase("x,y,u\n0,0,1\n.3,0,1\n0,2,1\n.3,2,1", "x does not cover the domain")]
    [TestCase("", "holds no numbers")]
    public void ABadDataFileIsRefused(string text, string cause) =>
        Assert.That(Refusal(Field, 2, $"species.u.initial={{file='{Save(text, "a.csv")}'}}"), Does.Contain(cause));

    [Test]
    public void ARunCannotBeResumedOnceItsDataHaveChanged()
    {
        RunOptions options = NewFolder();
        string key = $"species.u.source={{file='{Save("1 2 3\n4 5 6", "a.txt")}'}}";
        Solve(Field, 1, options, key, "time={end=1, step=0.5}");
        Save("1 2 3\n4 5 60", "a.txt");

        Assert.That(
            () => Solve(Field, 1, options with { Existing = ExistingRun.Resume }, key, "time={end=2, step=0.5}"),
            Throws.TypeOf<InputException>().With.Message.Contain("has changed since")
        );
    }
}
