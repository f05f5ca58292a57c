using System.Text;
using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs.Ensembles;

/// <summary>
/// Takes in the runs of an ensemble in the order of their numbers, and writes what they add up to. The first group of
/// ranks holds the moments, each rank those of its own block.
/// </summary>
internal sealed class EnsembleStatistics(
    RunWriter writer,
    Sampler sampler,
    OutputSchedule schedule,
    ResultLayout layout,
    bool holdsMoments
)
{
    // A standard error from fewer runs is itself too uncertain to stop on.
    private const int CheckEvery = 32;

    private readonly Moments moments = new(holdsMoments ? layout.Length : 0, layout.Weights);
    private readonly StringBuilder newRuns = new();
    private readonly StringBuilder newFailures = new();

    /// <summary>The runs taken in, failed ones included.</summary>
    public long Done { get; private set; }

    public long Failed => Done - moments.Count;

    public bool IsPrecise { get; private set; }

    /// <summary>The mean number of steps in a run.</summary>
    public long Steps => holdsMoments ? (long)Math.Round(moments.Means[layout.Frames - 1]) : 0;

    public IReadOnlyList<GlobalArray> State =>
        [
            .. layout.Arrays("mean", moments.Means, writer.Ranks.IsRoot, holdsMoments),
            .. layout.Arrays("squares", moments.Squares, writer.Ranks.IsRoot, holdsMoments),
        ];

    private Model Model => writer.Job.Model;

    private IReadOnlyList<Column> Columns => writer.Job.Columns;

    private RunFolder Folder => writer.Folder;

    private IEnumerable<string> RunColumns => Model.RandomParameters.Select(p => p.Symbol.Name).Prepend("run");

    public void Save(Dictionary<string, object> memory)
    {
        memory["runs_done"] = Done;
        memory["runs_failed"] = Failed;
    }

    /// <summary>Collective.</summary>
    public void Restore(Checkpoint checkpoint)
    {
        checkpoint.Load(State);
        Done = (long)checkpoint.Attributes["runs_done"];
        moments.Count = Done - (long)checkpoint.Attributes["runs_failed"];
        ShareMeansOfObservables();
        IsPrecise = writer.Ranks.BroadcastValue(writer.Ranks.IsRoot && MeetsTargets());
    }

    /// <summary>Collective. Cuts the lists of runs and failures back to those taken in.</summary>
    public void Begin() => writer.OnRoot(Folder.Runs, () =>
        {
            if (Model.Ensemble.KeepRuns && Done == 0)
            {
                Disk.WriteText(Folder.Runs, Csv.Line([.. RunColumns, "t", .. Columns.Select(column => column.Name)]));
            }
            else if (Model.Ensemble.KeepRuns)
            {
                Csv.Truncate(Folder.Runs, moments.Count * schedule.Rows.Count);
            }

            if (Failed == 0)
            {
                File.Delete(Folder.Failures);
            }
            else
            {
                Csv.Truncate(Folder.Failures, Failed);
            }
        });

    /// <summary>Takes in the next run, unless enough are in. For the ranks that hold moments.</summary>
    public void Add(ReadOnlySpan<double> result, string failure)
    {
        if (IsPrecise)
        {
            return;
        }

        if (writer.Ranks.IsRoot && (failure.Length > 0 || Model.Ensemble.KeepRuns))
        {
            ListRun(result, failure);
        }

        Done++;
        if (failure.Length == 0)
        {
            moments.Add(result);
            IsPrecise = MeetsTargets();
        }
    }

    /// <summary>Collective. Writes the lists so far, and lets all ranks know the counts.</summary>
    public void Synchronize()
    {
        writer.OnRoot(Folder.Runs, () =>
        {
            Flush(newRuns, Folder.Runs);
            if (newFailures.Length > 0 && !File.Exists(Folder.Failures))
            {
                Disk.WriteText(Folder.Failures, Csv.Line([.. RunColumns, "error"]));
            }

            Flush(newFailures, Folder.Failures);
        });
        var counts = writer.Ranks.BroadcastValue((Done, Succeeded: moments.Count, IsPrecise));
        Done = counts.Done;
        moments.Count = counts.Succeeded;
        IsPrecise = counts.IsPrecise;

        static void Flush(StringBuilder lines, string path)
        {
            if (lines.Length > 0)
            {
                Csv.Append(path, lines.ToString());
                lines.Clear();
            }
        }
    }

    /// <summary>Collective. Writes observables.csv and the frames.</summary>
    public void WriteMoments(IReadOnlyList<GlobalArray> geometry)
    {
        // The arrays are read as each frame is written, and give the values of that one.
        int frame = 0;
        (string Name, Func<int, double> Of)[] statistics =
        [
            ("", moments.Mean),
            ("sd", moments.StandardDeviation),
            ("se", moments.StandardError),
        ];
        List<GlobalArray> arrays = [.. geometry];
        foreach ((string name, Func<int, double> statistic) in statistics)
        {
            arrays.AddRange(layout.Fields.Select((field, index) => StatisticOf(field, index, name, statistic)));
        }

        string[] suffixes = ["", "_sd", "_se"];
        Column[] columns =
        [
            .. from column in Columns from suffix in suffixes select column with { Name = column.Name + suffix },
        ];
        GlobalArray[] owned = [.. arrays.Select(array => holdsMoments ? array : array with { Owned = default })];
        var series = new SeriesWriter(writer, schedule, columns, owned);
        series.Begin(0, 0);
        for (long row = 0; row < schedule.Rows.Count; row++)
        {
            IEnumerable<int> places = Enumerable.Range(layout.Observable(row, 0), holdsMoments ? Columns.Count : 0);
            double[] values = [.. from place in places from statistic in statistics select statistic.Of(place)];
            series.WriteRow(row, values, warn: moments.Count > 1);
        }

        for (; frame < layout.Frames; frame++)
        {
            long meanSteps = holdsMoments ? (long)Math.Round(moments.Means[frame]) : 0;
            series.WriteFrame(frame, writer.Ranks.BroadcastValue(meanSteps));
        }

        GlobalArray StatisticOf(GlobalArray field, int index, string group, Func<int, double> statistic) =>
            field with
            {
                Path = group.Length == 0 ? field.Path : $"{group}/{field.Name}",
                Read = (piece, values) =>
                {
                    int start = layout.Field(frame, index) + (int)field.Owned.Ordinal(piece.Start);
                    for (int i = 0; i < piece.Count; i++)
                    {
                        values[i] = statistic(start + i);
                    }
                },
            };
    }

    /// <summary>All ranks that hold moments must see the same standard errors, to stop at the same run.</summary>
    private void ShareMeansOfObservables()
    {
        foreach (double[] vector in new[] { moments.Means, moments.Squares })
        {
            writer.Ranks.Broadcast(
                holdsMoments ? vector.AsSpan(0, layout.SharedLength) : new double[layout.SharedLength]
            );
        }
    }

    private bool MeetsTargets()
    {
        if (Model.Ensemble.StandardErrors.Count == 0 || moments.Count == 0 || moments.Count % CheckEvery != 0)
        {
            return false;
        }

        foreach ((int column, Named observable) in Model.Observables.Index())
        {
            IEnumerable<double> errors = Enumerable
                .Range(0, (int)schedule.Rows.Count)
                .Select(row => moments.StandardError(layout.Observable(row, column)));
            if (
                Model.Ensemble.StandardErrors.TryGetValue(observable.Name, out double target)
                && !errors.All(error => error <= target)
            )
            {
                return false;
            }
        }

        return true;
    }

    private void ListRun(ReadOnlySpan<double> result, string failure)
    {
        IReadOnlyList<double> draws = sampler.Draw(Done).Draws;
        if (failure.Length > 0)
        {
            newFailures.Append(Csv.Line([$"{Done}", .. draws.Select(Csv.Number), failure]));
            string values = string.Concat(
                RunColumns.Skip(1).Zip(draws, (name, value) => $", {name} = {Wording.Number(value)}")
            );
            writer.Job.Remarks.Warn("failed run", $"Run {Done}{values} failed: {failure}");
            return;
        }

        for (long row = 0; row < schedule.Rows.Count; row++)
        {
            newRuns.Append(
                Csv.Line([
                    Done,
                    .. draws,
                    schedule.Rows[row],
                    .. result.Slice(layout.Observable(row, 0), Columns.Count),
                ])
            );
        }
    }
}
