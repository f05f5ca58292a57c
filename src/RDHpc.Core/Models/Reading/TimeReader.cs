using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads [time] and [output].</summary>
internal static class TimeReader
{
    private const double MostOutputTimes = 1e9;
    private const double MostSteps = 1e15;
    private const double MostNoiseSteps = 1e13;

    public static TimeSettings Read(Section table)
    {
        var time = new TimeSettings(End: 0, Step: null, table.Get(TimeKeys.Tolerance))
        {
            Steady = table.Get(TimeKeys.Steady),
            AbsoluteTolerances = AbsoluteTolerances(table),
            DenseOutput = table.Get(TimeKeys.DenseOutput),
        };
        if (time.Steady)
        {
            return time;
        }

        time = time with { End = table.Get(TimeKeys.End) };
        return table.Has(TimeKeys.Mesh) ? WithMesh(time, table) : WithStep(time, table);
    }

    public static OutputSettings ReadOutput(Section output)
    {
        double end = output.Root.Get(ModelKeys.Time).End;
        return new OutputSettings(
            output.Get(OutputKeys.Frames),
            Interval(output.Find(OutputKeys.Every), end, MostOutputTimes),
            Interval(output.Find(OutputKeys.ObserveEvery), end, MostOutputTimes),
            output.Get(OutputKeys.CheckpointEvery)
        );
    }

    private static TimeSettings WithStep(TimeSettings time, Section table)
    {
        double? step = Interval(table.Find(TimeKeys.Step), time.End, MostSteps);
        double? noiseStep = Interval(table.Find(TimeKeys.NoiseStep), time.End, MostNoiseSteps);
        bool divides = step / noiseStep is { } ratio && Math.Abs(ratio - Math.Round(ratio)) <= 1e-9 * ratio;
        if (noiseStep is not null && !divides)
        {
            throw table
                .Require(TimeKeys.NoiseStep)
                .Error("time.step must be a whole number of noise steps. Give one that is.");
        }

        return time with
        {
            Step = step,
            NoiseStep = noiseStep,
        };
    }

    private static TimeSettings WithMesh(TimeSettings time, Section table)
    {
        if ((table.Find(TimeKeys.Step) ?? table.Find(TimeKeys.NoiseStep)) is { } step)
        {
            throw step.Error("time.mesh already gives the steps. Keep one of the two.");
        }

        Setting setting = table.SettingOf(TimeKeys.Mesh)!;
        double[] mesh =
            setting.Value is Table
                ? GradedMesh(table.Open(setting, TimeKeys.OfMesh), time.End)
                : ListedMesh(table, setting);
        Values.RequireRising(setting, mesh);
        if (mesh.Length < 2 || mesh[^1] < time.End * (1 - 1e-12))
        {
            throw setting.Error(
                $"time.mesh ends at {Wording.Number(mesh[^1])}, and does not cover the run. Add later times."
            );
        }

        return time with
        {
            Step = mesh.Zip(mesh[1..], (from, to) => to - from).Max(),
            Mesh = mesh,
        };
    }

    /// <summary>The list may begin with 0, or leave it out.</summary>
    private static double[] ListedMesh(Section table, Setting list) =>
        [0, .. list.OneOrMany.Select(table.Scope.Number).Where((time, i) => i > 0 || time != 0)];

    /// <summary>With short steps first: a power of even ones, or the tanh mesh of Ge and Zhao.</summary>
    private static double[] GradedMesh(Section mesh, double end)
    {
        int steps = mesh.Get(TimeKeys.MeshSteps);
        IEnumerable<int> levels = Enumerable.Range(0, steps + 1);
        if (!mesh.Has(TimeKeys.MeshGrading))
        {
            double power = mesh.Get(TimeKeys.MeshPower);
            return [.. levels.Select(n => end * Math.Pow((double)n / steps, power))];
        }

        double gamma = mesh.Get(TimeKeys.MeshGrading);
        if (mesh.Find(TimeKeys.MeshPower) is { } exponent)
        {
            throw exponent.Error("A mesh has a grading or a power. Keep one.");
        }

        return [.. levels.Select(n => end * Graded(n))];

        double Graded(int n)
        {
            double s = gamma / 2 * steps * Math.Log((steps + 2.0) / (n + 1)) / (steps - n + 1);
            return n == 0 ? 0 : 1 - Math.Tanh(s * (steps - n) / steps) / Math.Tanh(s);
        }
    }

    private static double?[] AbsoluteTolerances(Section table)
    {
        ModelScope scope = table.Scope;
        var tolerances = new double?[scope.Species.Count];
        if (table.SettingOf(TimeKeys.AbsoluteTolerance) is not { } setting)
        {
            return tolerances;
        }

        if (setting.Value is not Table)
        {
            Array.Fill(tolerances, scope.Positive(setting));
            return tolerances;
        }

        string[] names = [.. scope.SpeciesSections.Select(species => species.Name)];
        foreach (Setting entry in setting.Entries)
        {
            if (!names.Contains(entry.Key))
            {
                throw new InputException(
                    entry.KeyLocation,
                    $"Unknown species '{entry.Key}'. {Wording.Suggest(entry.Key, names)}"
                );
            }

            foreach (Concentration part in scope.SpeciesValue(entry.Key).Symbols<Concentration>())
            {
                tolerances[part.Species] = scope.Positive(entry);
            }
        }

        return tolerances;
    }

    /// <summary>A length of model time that fits into the run a bounded number of times.</summary>
    private static double? Interval(Given<double>? interval, double end, double mostRepeats)
    {
        if (interval is not null && end / interval.Value > mostRepeats)
        {
            throw interval.Error(
                $"{interval.Path} fits into time.end more than {Wording.Number(mostRepeats)} times. Make it longer."
            );
        }

        return interval?.Value;
    }
}
