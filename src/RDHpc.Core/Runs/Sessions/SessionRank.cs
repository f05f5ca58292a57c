using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs.Sessions;

/// <summary>
/// One rank's part of a <see cref="Session"/>. All methods are collective. The ranks share memory, so each copies its
/// own box to or from the caller's array.
/// </summary>
internal sealed class SessionRank(TimeLoop loop) : ITimeLoopObserver
{
    private const string FieldGroup = "fields/";

    // Observing resets the columns that count events since the last row, so a state is observed only once.
    private double[]? observables;
    private bool fieldsAreCurrent;
    private bool mayStep;

    public double Time => Solver.Time;

    private ISolver Solver => loop.Solver;

    private IEnumerable<GlobalArray> Fields =>
        Solver.Fields.Where(array => array.Path.StartsWith(FieldGroup, StringComparison.Ordinal));

    public string[] FieldNames() => [.. Fields.Select(field => field.Name)];

    public int[] Shape()
    {
        GlobalArray field = Fields.First();
        return [.. Enumerable.Range(0, field.Dimensions).Select(axis => checked((int)field.Points[axis]))];
    }

    /// <inheritdoc cref="ISolver.FixedStep"/>
    public double? FixedStep() => Solver.FixedStep;

    /// <summary>Does about a tenth of a second of work. True if the target has been reached.</summary>
    public bool AdvanceOneSlice(double target)
    {
        mayStep = true;
        return loop.AdvanceTo(target, holdBack: false, this);
    }

    public double[] Observe() => observables ??= Solver.Observe().ToArray();

    public void ReadField(string name, double[] whole)
    {
        if (!fieldsAreCurrent)
        {
            Solver.Show();
            fieldsAreCurrent = true;
        }

        Field(name).CopyOwnedTo(whole);
    }

    /// <summary>Comes after <see cref="ReadField"/>. It gives the reason for a refusal, and otherwise null.</summary>
    public string? TrySetField(string name, double[] before, double[] after)
    {
        GlobalArray field = Field(name);
        Write(after);
        try
        {
            Solver.FieldsChanged();
        }
        catch (NotSupportedException refusal)
        {
            Write(before);
            return refusal.Message;
        }

        ForgetOutput();
        return field.Write is null ? "this field is only computed for output" : null;

        // A solver whose fields cannot be written is still asked, since it knows the reason.
        void Write(double[] values)
        {
            if (field.Write is not null)
            {
                field.CopyOwnedFrom(values);
            }
        }
    }

    public long? GeometryLength(string path) =>
        Solver.Geometry.FirstOrDefault(array => array.Path == path)?.Whole.Count;

    public void ReadGeometry(string path, double[] whole) =>
        Solver.Geometry.First(array => array.Path == path).CopyOwnedTo(whole);

    bool ITimeLoopObserver.BeforeSlice() => mayStep;

    void ITimeLoopObserver.AfterSlice()
    {
        mayStep = false;
        ForgetOutput();
    }

    /// <summary>Columns that count events then cover the same intervals as in observables.csv.</summary>
    void ITimeLoopObserver.OutputDue(OutputTime due)
    {
        if (due.Row is not null)
        {
            Observe();
        }
    }

    private GlobalArray Field(string name) => Fields.First(field => field.Name == name);

    private void ForgetOutput()
    {
        observables = null;
        fieldsAreCurrent = false;
    }
}
