using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Turns a model file into a checked <see cref="Model"/>.</summary>
internal static class ModelReader
{
    private const double DefaultTimeTolerance = 1e-6;
    private const double TightestTimeTolerance = 1e-14;
    private const double MostOutputTimes = 1e9;
    private const double MostSteps = 1e15;
    private static readonly TimeSpan DefaultCheckpointInterval = TimeSpan.FromMinutes(30);

    public static Model Read(ModelFile file)
    {
        Setting root = file.ReadSettings()
            .Only(
                "seed",
                "parameters",
                "definitions",
                "domain",
                "species",
                "reactions",
                "time",
                "solver",
                "observables",
                "output",
                "ensemble"
            );
        var scope = new ModelScope(root, DomainReader.Dimensions(root["domain"]));
        Setting solver = root.Section("solver").Only(["method", "allow_unstable", .. OptionalKeys.In("solver")]);
        bool allowUnstable = solver["allow_unstable"]?.Flag() ?? false;
        Species[] species = new SpeciesReader(scope, root, allowUnstable).Read();
        Domain domain = DomainReader.Read(scope, root, species);
        Reaction[] reactions = ReactionReader.Read(scope, root["reactions"]);
        TimeSettings time = ReadTime(scope, root.Section("time"));
        OutputSettings output = ReadOutput(scope, root.Section("output"), time.End);
        OptionalKey[] optionalKeys = OptionalKeys.InUse(scope, root);
        Named[] observables = ObservableReader.Read(scope, root.Section("observables"), species);
        return new Model
        {
            File = file,
            Seed = root["seed"] is { } seed ? seed.Value as long? ?? throw seed.WrongKind("a whole number") : 0,
            Parameters = scope.Parameters,
            Definitions = scope.Definitions,
            Domain = domain,
            Species = species,
            Reactions = reactions,
            Time = time,
            Solver = new SolverSettings(allowUnstable, solver),
            Output = output,
            OptionalKeys = optionalKeys,
            Observables = observables,
            Ensemble = EnsembleReader.Read(scope, root.Section("ensemble"), observables),
        };
    }

    private static TimeSettings ReadTime(ModelScope scope, Setting time)
    {
        Setting endSetting = time.Only("end", "step", "tolerance").Require("end", "end = 10 under [time]");
        double end = scope.Number(endSetting);
        if (end < 0)
        {
            throw endSetting.WrongKind("0 or later");
        }

        double tolerance = time["tolerance"] is { } given ? scope.Positive(given) : DefaultTimeTolerance;
        return tolerance is >= TightestTimeTolerance and < 1
            ? new TimeSettings(end, Interval(scope, time["step"], end, MostSteps), tolerance, time)
            : throw time["tolerance"]!.WrongKind($"at least {Wording.Number(TightestTimeTolerance)} and below 1");
    }

    private static OutputSettings ReadOutput(ModelScope scope, Setting output, double end)
    {
        output.Only("frames", "every", "observe_every", "checkpoint_every");
        return new OutputSettings(
            output["frames"]?.Flag() ?? true,
            Interval(scope, output["every"], end, MostOutputTimes),
            Interval(scope, output["observe_every"], end, MostOutputTimes),
            output["checkpoint_every"] is { } interval ? WallTime(scope, interval) : DefaultCheckpointInterval,
            output
        );
    }

    private static TimeSpan WallTime(ModelScope scope, Setting setting) =>
        setting.Value is string text && text.Contains(':')
            ? Duration.Parse(text, setting.Location)
            : TimeSpan.FromSeconds(Math.Min(scope.Positive(setting), int.MaxValue));

    /// <summary>A length of model time that fits into the run a bounded number of times.</summary>
    private static double? Interval(ModelScope scope, Setting? setting, double end, double mostRepeats)
    {
        double? interval = setting is null ? null : scope.Positive(setting);
        return end / interval > mostRepeats
            ? throw setting!.Error(
                $"{setting.Path} fits into time.end more than {Wording.Number(mostRepeats)} times. Make it longer."
            )
            : interval;
    }
}
