using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads [time] and [output].</summary>
internal static class TimeReader
{
    private const double DefaultTolerance = 1e-6;
    private const double TightestTolerance = 1e-14;
    private const double MostOutputTimes = 1e9;
    private const double MostSteps = 1e15;
    private const double MostNoiseSteps = 1e13;
    private const int MostMeshSteps = 10_000_000;
    private static readonly TimeSpan DefaultCheckpointInterval = TimeSpan.FromMinutes(30);

    public static TimeSettings ReadTime(ModelScope scope, Setting time)
    {
        time.Only("end", "step", "tolerance", "mesh", "steady", "noise_step");
        double tolerance = time["tolerance"] is { } given ? scope.Positive(given) : DefaultTolerance;
        if (tolerance is < TightestTolerance or >= 1)
        {
            throw time["tolerance"]!.WrongKind($"at least {Wording.Number(TightestTolerance)} and below 1");
        }

        if (time["steady"]?.Flag() == true)
        {
            return new TimeSettings(0, null, tolerance, time) { Steady = true };
        }

        Setting endSetting = time.Require("end", "end = 10 under [time], or --set time.end=10");
        if (scope.Number(endSetting) is not (>= 0 and var value))
        {
            throw endSetting.WrongKind("0 or later");
        }

        double end = value;
        if (time["mesh"] is not { } setting)
        {
            double? length = Interval(scope, time["step"], end, MostSteps);
            double? noiseStep = Interval(scope, time["noise_step"], end, MostNoiseSteps);
            if (
                noiseStep is null
                || (length / noiseStep is { } ratio && Math.Abs(ratio - Math.Round(ratio)) <= 1e-9 * ratio)
            )
            {
                return new TimeSettings(end, length, tolerance, time) { NoiseStep = noiseStep };
            }

            throw time["noise_step"]!.Error("time.step must be a whole number of noise steps. Give one that is.");
        }

        if ((time["step"] ?? time["noise_step"]) is { } step)
        {
            throw step.Error("time.mesh already gives the steps. Keep one of the two.");
        }

        double[] mesh = DomainReader.Rising(setting, Mesh(scope, setting, end));
        if (mesh.Length > 1 && mesh[^1] >= end * (1 - 1e-12))
        {
            return new TimeSettings(end, mesh.Zip(mesh[1..], (from, to) => to - from).Max(), tolerance, time)
            {
                Mesh = mesh,
            };
        }

        throw setting.Error(
            $"time.mesh ends at {Wording.Number(mesh[^1])}, and does not cover the run. Add later times."
        );
    }

    public static OutputSettings ReadOutput(ModelScope scope, Setting output, double end)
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

    /// <summary>
    /// Listed times; or, with short steps first, a power of even ones or the tanh mesh of Ge and Zhao.
    /// </summary>
    private static double[] Mesh(ModelScope scope, Setting mesh, double end)
    {
        if (mesh.Value is not Table)
        {
            return [0, .. mesh.OneOrMany.Select(scope.Number).Where((time, i) => i > 0 || time != 0)];
        }

        int steps = (int)
            scope.Whole(mesh.Only("steps", "grading", "power").Require("steps", "steps = 100"), 1, MostMeshSteps);
        double? grading = mesh["grading"] is { } given ? scope.Positive(given) : null;
        double power =
            mesh["power"] is not { } exponent ? 1
            : grading is null ? scope.Positive(exponent)
            : throw exponent.Error("A mesh has a grading or a power. Keep one.");
        return
        [
            .. Enumerable
                .Range(0, steps + 1)
                .Select(n => end * (grading is { } gamma ? Graded(n, gamma) : Math.Pow((double)n / steps, power))),
        ];

        double Graded(int n, double gamma)
        {
            double s = gamma / 2 * steps * Math.Log((steps + 2.0) / (n + 1)) / (steps - n + 1);
            return n == 0 ? 0 : 1 - Math.Tanh(s * (steps - n) / steps) / Math.Tanh(s);
        }
    }

    private static TimeSpan WallTime(ModelScope scope, Setting setting) =>
        setting.Value is string text && text.Contains(':')
            ? Duration.Parse(text, setting.Location)
            : TimeSpan.FromSeconds(Math.Min(scope.Positive(setting), int.MaxValue));

    /// <summary>A length of model time that fits into the run a bounded number of times.</summary>
    private static double? Interval(ModelScope scope, Setting? setting, double end, double mostRepeats)
    {
        double? interval = setting is null ? null : scope.Positive(setting);
        if (end / interval > mostRepeats)
        {
            throw setting!.Error(
                $"{setting.Path} fits into time.end more than {Wording.Number(mostRepeats)} times. Make it longer."
            );
        }

        return interval;
    }
}
