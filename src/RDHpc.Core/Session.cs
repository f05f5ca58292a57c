using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Runs;
using RDHpc.Runs.Sessions;

namespace RDHpc;

/// <summary>
/// One run in memory, which the caller advances, reads and changes. Its ranks are threads of its own, so the caller's
/// code is sequential. One thread at a time may use it.
/// </summary>
/// <remarks>
/// A bad argument, a refusal or a cancellation leaves it usable. A failure of the run itself ends it: every later use
/// of the solution throws that <see cref="SimulationException"/> again.
/// </remarks>
public sealed class Session : IDisposable
{
    private readonly Job job;
    private readonly OutputSchedule schedule;
    private readonly StepAlignment alignment;
    private readonly RankThreads<SessionRank> ranks;
    private readonly SessionRank root;

    internal Session(ModelFile file, int threads, string device)
    {
        job = SimulationException.Translate(() => ReadSingleRun(file));
        schedule = SimulationException.TranslateHere(() => new OutputSchedule(job.Model));
        alignment = new StepAlignment(job.Model);
        int count = threads > 0 ? threads : SimulationException.Translate(() => job.DefaultThreads(device));
        if (count > 1 && job.Plan.IsSequential)
        {
            job.Remarks.Note($"One run of {job.Method.Name} is sequential, so this session has one thread.");
            count = 1;
        }

        ranks = SimulationException.TranslateHere(() => new RankThreads<SessionRank>(count, (group, serve) =>
            {
                // Each rank has warnings of its own, as in any run. Those of the first are shown.
                Job own = group.IsRoot ? job : new Job(file, new Remarks());
                using var loop = new TimeLoop(own, group, device, DateTimeOffset.MaxValue, CancellationToken.None);
                serve(new SessionRank(loop));
            }));
        root = OnRanks(rank => rank);
        ObservableNames = [.. job.Columns.Select(column => column.Name)];
        FieldNames = OnRanks(rank => rank.FieldNames());
        Shape = OnRanks(rank => rank.Shape());
    }

    /// <summary>The model time that has been reached.</summary>
    public double Time => root.Time;

    /// <summary>The model's time.end, past which the session cannot go. It is 0 for a steady model.</summary>
    public double EndTime => job.Model.Time.End;

    /// <summary>The fields that a frame would hold: one for each species, and two for a complex one.</summary>
    public IReadOnlyList<string> FieldNames { get; }

    /// <summary>The number of values of each field along x, y and z. Meshes and graphs have one axis, of nodes.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>The label of each value on a graph. Other domains have none.</summary>
    public IReadOnlyList<string> NodeLabels =>
        SimulationException.TranslateHere<string[]>(() =>
            job.Model.Domain.Graph is { } graph ? [.. Enumerable.Range(0, graph.Count).Select(graph.NameOf)] : []
        );

    /// <summary>The columns that observables.csv would have after t.</summary>
    public IReadOnlyList<string> ObservableNames { get; }

    /// <summary>The warnings and notes so far. Each starts with "warning:" or "note:".</summary>
    public IReadOnlyList<string> Warnings => [.. job.Remarks.All];

    /// <summary>
    /// Advances the solution, landing on each of the model's output times on the way, as <c>rdhpc run</c> does. For a
    /// steady model, <c>AdvanceTo(0)</c> finds the steady state.
    /// </summary>
    /// <param name="time">From <see cref="Time"/> to <see cref="EndTime"/>.</param>
    /// <param name="progress">Gets the time reached, on the caller's thread, about ten times a second or more often.</param>
    /// <param name="cancellation">Pauses the run between two steps. Going on gives the bits of an unbroken run.</param>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The time is out of range, or lies between two steps of a method that needs steps of one length.
    /// </exception>
    /// <exception cref="OperationCanceledException">The run was paused.</exception>
    /// <exception cref="SimulationException">The run failed.</exception>
    public void AdvanceTo(double time, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        double target = SimulationException.TranslateHere(() => CheckTarget(time));
        bool hasArrived = false;
        while (!hasArrived)
        {
            cancellation.ThrowIfCancellationRequested();
            hasArrived = OnRanks(rank => rank.AdvanceOneSlice(target));
            progress?.Report(Time);
        }
    }

    /// <summary>A copy of a field at the present time, with x running fastest.</summary>
    /// <exception cref="ArgumentException">There is no such field.</exception>
    public double[] Field(string name)
    {
        RequireName(name, FieldNames, "field");
        double[] values = NewField();
        OnRanks(rank => rank.ReadField(name, values));
        return values;
    }

    /// <summary>Replaces a field, and lets the run go on from it at the present time.</summary>
    /// <param name="values">In the order of <see cref="Field"/>.</param>
    /// <exception cref="ArgumentException">There is no such field, or the values are too few, too many or not finite.</exception>
    /// <exception cref="NotSupportedException">The method cannot go on from these values. Nothing has changed.</exception>
    public void SetField(string name, ReadOnlySpan<double> values)
    {
        double[] before = Field(name);
        double[] after = values.ToArray();
        if (after.Length != before.Length)
        {
            throw new ArgumentException(
                $"The field {name} has {before.Length} values, but {after.Length} were given. Give one for each point.",
                nameof(values)
            );
        }

        int wrong = Array.FindIndex(after, value => !double.IsFinite(value));
        if (wrong >= 0)
        {
            throw new ArgumentException(
                $"Value {wrong} for {name} is NaN or infinite. Give finite values.",
                nameof(values)
            );
        }

        if (OnRanks(rank => rank.TrySetField(name, before, after)) is { } reason)
        {
            throw new NotSupportedException($"The method {job.Method.Name} cannot set {name}: {reason.TrimEnd('.')}.");
        }
    }

    /// <summary>One coordinate of every point, in the order of <see cref="Field"/>.</summary>
    /// <param name="axis">0 for x, 1 for y, 2 for z.</param>
    /// <exception cref="ArgumentOutOfRangeException">The domain has no such axis.</exception>
    public double[] Coordinates(int axis)
    {
        Domain domain = job.Model.Domain;
        int dimensions = domain.Graph is null ? domain.Dimensions : 0;
        if (axis < 0 || axis >= dimensions)
        {
            throw new ArgumentOutOfRangeException(
                nameof(axis),
                $"There is no axis {axis}: the points of this domain have {Wording.Count(dimensions, "coordinate")}."
            );
        }

        // A mesh holds three coordinates for each point, and a grid a list of them for each axis.
        double[]? points = ReadGeometry("mesh/points");
        double[]? line = ReadGeometry($"grid/{"xyz"[axis]}");
        int stride = Shape.Take(axis).Aggregate(1, (product, length) => product * length);
        double[] coordinates = NewField();
        for (int i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = points is null ? line![i / stride % line.Length] : points[3 * i + axis];
        }

        return coordinates;
    }

    /// <summary>The value of one of <see cref="ObservableNames"/> at the present time.</summary>
    /// <exception cref="ArgumentException">There is no such observable.</exception>
    public double Observable(string name)
    {
        int column = RequireName(name, ObservableNames, "observable");
        return OnRanks(rank => rank.Observe()[column]);
    }

    /// <summary>Ends the threads, and frees the fields.</summary>
    public void Dispose() => ranks.Dispose();

    private static Job ReadSingleRun(ModelFile file)
    {
        var job = new Job(file, new Remarks());
        if (job.HasManyRuns)
        {
            throw new InputException(
                new Location(file.Path),
                "A session is one run, but this model is an ensemble or a sweep. Add With(\"ensemble\", \"{}\")."
            );
        }

        return job;
    }

    private static int RequireName(string name, IReadOnlyList<string> known, string noun)
    {
        ArgumentNullException.ThrowIfNull(name);
        int index = known.ToList().IndexOf(name);
        if (index < 0)
        {
            string mend = known.Count == 0 ? "The model has none." : Wording.Suggest(name, known);
            throw new ArgumentException($"There is no {noun} '{name}'. {mend}", nameof(name));
        }

        return index;
    }

    private double CheckTarget(double time)
    {
        double? outputTime = schedule.OutputTimeNear(time);
        double target = outputTime ?? (OutputSchedule.AreSame(time, Time) ? Time : time);
        if (!(target >= Time && target <= EndTime))
        {
            string mend = target > EndTime ? "Give a later time.end." : "A run cannot go back; start a new session.";
            throw new ArgumentOutOfRangeException(
                nameof(time),
                $"t = {Wording.Tidy(time)} is not between the present time, {Wording.Tidy(Time)}, and time.end, {Wording.Tidy(EndTime)}. {mend}"
            );
        }

        bool needsAlignment = outputTime is null && target > Time;
        double? fixedStep = needsAlignment ? OnRanks(rank => rank.FixedStep()) : null;
        if (fixedStep is { } step && !alignment.Allows(target, step))
        {
            throw new ArgumentOutOfRangeException(
                nameof(time),
                $"This run needs steps of one length, but t = {Wording.Tidy(time)} is not a whole number of steps of "
                    + $"{Wording.Number(step)}. Choose a time that is, or give a time.step that divides it."
            );
        }

        return target;
    }

    private double[] NewField() => new double[Shape.Aggregate(1, (product, length) => checked(product * length))];

    private double[]? ReadGeometry(string path)
    {
        if (OnRanks(rank => rank.GeometryLength(path)) is not { } length)
        {
            return null;
        }

        double[] values = new double[length];
        OnRanks(rank => rank.ReadGeometry(path, values));
        return values;
    }

    private T OnRanks<T>(Func<SessionRank, T> work) => SimulationException.TranslateHere(() => ranks.Run(work));

    private void OnRanks(Action<SessionRank> work) =>
        OnRanks(rank =>
        {
            work(rank);
            return true;
        });
}
