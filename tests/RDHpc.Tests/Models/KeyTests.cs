using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;
using RDHpc.Tests.Generated;

namespace RDHpc.Tests.Models;

/// <summary>What follows from the declaration of a key. The keys here are made up, and no method is involved.</summary>
public class KeyTests
{
    private static readonly Key<int> Passes = new(
        "solver.passes",
        KeyRole.Tuning,
        KeyTypes.Whole(1, 9),
        "It is made up."
    )
    {
        Default = 2,
    };
    private static readonly Key<DayOfWeek> Day = new(
        "solver.day",
        KeyRole.Tuning,
        KeyTypes.Choice<DayOfWeek>(),
        "It is made up."
    )
    {
        Example = "\"monday\"",
    };
    private static readonly Key<IReadOnlyList<double>> Mass = new(
        "species.mass",
        KeyRole.Equation,
        KeyTypes.Positive.PerAxis(),
        "It is made up."
    );
    private static readonly Key<Expr> Glow = new(
        "lamps.glow",
        KeyRole.Common,
        KeyTypes.Expression(Uses.PlaceAndTime),
        "It is made up."
    );
    private static readonly Key<IReadOnlyList<Expr>> Lamps = new(
        "lamps",
        KeyRole.Equation,
        CompoundKeyTypes.TableList([Glow], lamp => lamp.Get(Glow)),
        "It is made up."
    );

    private static IEnumerable<string> NamedTables =>
        DeclaredKeys
            .All.Where(key => key.Shape is NamedEntriesShape && key.Table != "events" && key != ModelKeys.Parameters)
            .Select(key => key.Path);

    [Test]
    public void AKeyThatIsLeftOutHasItsDefault()
    {
        Model model = Read();

        Assert.That(model.Get(Passes), Is.EqualTo(2));
        Assert.That(model.Has(Passes), Is.False);
        Assert.That(model.Find(Passes), Is.Null);
    }

    [Test]
    public void AGivenKeyKnowsItsValueAndItsPlace()
    {
        Given<int> given = ReadText($"{Reading.Bare}\n[solver]\n  PASSES = 7").Find(Passes);

        Assert.That(given.Value, Is.EqualTo(7));
        Assert.That(given.KeyLocation, Is.EqualTo(new Location("model.toml", 9, 3)));
        Assert.That(given.Location, Is.EqualTo(new Location("model.toml", 9, 12)));
    }

    [Test]
    public void AMessageAboutAKeyThatIsLeftOutPointsAtItsTable() =>
        Assert.That(Read().LocationOf(TimeKeys.Step).Line, Is.EqualTo(6));

    [Test]
    public void ANumberMayBeAnExpressionOfParameters() =>
        Assert.That(Read("parameters.n=2", "solver.passes=2*n + 1").Get(Passes), Is.EqualTo(5));

    [Test]
    public void AChoiceMayBeInAnyLetterCase() =>
        Assert.That(Read("Solver.Day=FRIDAY").Get(Day), Is.EqualTo(DayOfWeek.Friday));

    [TestCase("0", "solver.passes must be a whole number from 1 to 9, not 0.")]
    [TestCase("10", "solver.passes must be a whole number from 1 to 9, not 10.")]
    [TestCase("1.5", "solver.passes must be a whole number from 1 to 9, not 1.5.")]
    [TestCase("true", "solver.passes must be a number or an expression in quotes, not true.")]
    [TestCase("x", "solver.passes cannot depend on x.")]
    public void AValueOutsideItsRangeIsRefusedWhenAskedFor(string value, string message)
    {
        Model model = Read($"solver.passes={value}");

        Assert.That(() => model.Get(Passes), Throws.TypeOf<InputException>().With.Message.Contain(message));
    }

    [TestCase("solver.pases=3", "Unknown key 'pases' in solver. Did you mean 'passes'?")]
    [TestCase("species.u.masss=3", "Unknown key 'masss' in species.u. Did you mean 'mass'?")]
    [TestCase("lamp=3", "Unknown key 'lamp' at the top of the file. Did you mean 'lamps'?")]
    [TestCase("lamps=[{glwo = 1}]", "Did you mean 'glow'?")]
    [TestCase("lamps=[{}]", "lamps.glow is missing.")]
    [TestCase("lamps=[{glow = 'u'}]", "lamps.glow cannot depend on u.")]
    [TestCase("species.u.mass=[1, 2]", "has 2 values, but the domain has 1 dimension.")]
    [TestCase("species.u.mass=-1", "species.u.mass must be a number above 0, not -1.")]
    [TestCase("time.absolute_tolerance={w = 1e-9}", "Unknown species 'w'.")]
    public void AMistakeInTheModelItselfIsFoundAsItIsRead(string assignment, string message) =>
        Assert.That(() => Read(assignment), Throws.TypeOf<InputException>().With.Message.Contain(message));

    [Test]
    public void AWrongChoiceGetsTheNearestOne() =>
        Assert.That(
            () => Read("solver.day=fryday").Get(Day),
            Throws.TypeOf<InputException>().With.Message.EndWith("Did you mean 'friday'?")
        );

    [Test]
    public void AKeyWithoutADefaultIsMissedWithItsExample() =>
        Assert.That(
            () => Read().Get(Day),
            Throws
                .TypeOf<InputException>()
                .With.Message.EndWith("solver.day is missing. Add it, as in day = \"monday\".")
        );

    [Test]
    public void ATableThatTheModelDoesNotKnowIsReadThroughItsKey()
    {
        Assert.That(
            Read("lamps=[{glow = 'x'}, {glow = 3}]").Get(Lamps),
            Is.EqualTo(new Expr[] { new Coordinate(0), 3 })
        );
        Assert.That(Read().Get(Lamps), Is.Empty);
    }

    [Test]
    public void AskingTheWrongTableIsADefect() => Assert.That(() => Read().Get(Mass), Throws.ArgumentException);

    [Test]
    public void BothPartsOfAComplexSpeciesShareItsAbsoluteTolerance() =>
        Assert.That(
            Read("species.w.complex=true", "time.absolute_tolerance={w = 1e-9}").Time.AbsoluteTolerances,
            Is.EqualTo(new double?[] { null, 1e-9, 1e-9 })
        );

    [TestCase("reactions=[{equation = 'u ->', propensity = 1}]", "reactions.propensity", "Equation")]
    [TestCase("reactions=[{equation = 'u ->', rate = 1, propensity = 1}]", "reactions.propensity", "Tuning")]
    [TestCase("solver.kT=2", "solver.kT", "Tuning")]
    [TestCase("solver.kT=2|species.u.potential=x", "solver.kT", "Common")]
    [TestCase("species.u.mass=1", "species.mass", "Equation")]
    public void TheRoleOfAKeyMayDependOnWhatElseIsGiven(string assignments, string path, string role) =>
        Assert.That(
            KeyUse.AllIn(Read(assignments.Split('|'))).Select(use => $"{use.Path} {use.Role}"),
            Is.EqualTo(new[] { $"{path} {role}" })
        );

    [Test]
    public void AnEmptyListIsNoUseOfItsKey() => Assert.That(KeyUse.AllIn(Read("lamps=[]")), Is.Empty);

    [TestCaseSource(nameof(NamedTables))]
    public void OverridesKeepTheUsersNamesApartByLetterCase(string table)
    {
        Setting names = new ModelFile("model.toml", $"{table}.a = 1", [$"{table}.A=2"]).ReadSettings();
        foreach (string part in table.Split('.'))
        {
            names = names[part];
        }

        Assert.That(names.Entries.Select(entry => entry.Key), Is.EqualTo(new[] { "a", "A" }));
    }

    [Test]
    public void EveryKeyIsDescribedInFullSentences() =>
        Assert.That(
            DeclaredKeys
                .All.Where(key => char.IsLower(key.Description[0]) || !key.Description.EndsWith('.'))
                .Select(key => key.Path),
            Is.Empty
        );

    [Test]
    public void DeclarationsOfOnePathAgreeOnItsRole() =>
        Assert.That(
            DeclaredKeys
                .All.GroupBy(key => key.Path)
                .Where(same => same.DistinctBy(key => key.Role).Count() > 1)
                .Select(same => same.Key),
            Is.Empty
        );

    private static Model Read(params string[] overrides) => ReadText(Reading.Bare, overrides);

    private static Model ReadText(string text, params string[] overrides)
    {
        var vocabulary = new Vocabulary([Passes, Day, Mass, Lamps], MeshMethods: []);
        return ModelReader.Read(new ModelFile("model.toml", text, overrides), vocabulary);
    }
}
