using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Storage;

namespace RDHpc.Solving;

/// <summary>One rank's part of a running solution. All methods are collective.</summary>
internal interface ISolver : IDisposable
{
    /// <summary>The one in use, which may have changed since the plan.</summary>
    string Stepper { get; }

    double Time { get; }

    long Steps { get; }

    /// <summary>The length of the steps, unless they are adaptive or there are none.</summary>
    double? FixedStep => null;

    /// <summary>Where the values lie.</summary>
    IReadOnlyList<GlobalArray> Geometry { get; }

    /// <summary>What a frame shows, once <see cref="Show"/> has been called.</summary>
    IReadOnlyList<GlobalArray> Fields { get; }

    /// <summary>With <see cref="Save"/>, all that an exact restart needs.</summary>
    IReadOnlyList<GlobalArray> State { get; }

    /// <summary>Brings <see cref="Fields"/> up to date.</summary>
    void Show() { }

    /// <summary>
    /// The arrays of <see cref="Fields"/> were written after <see cref="Show"/>: go on from them at the present time.
    /// Whatever was derived from the old values (a multistep history, a first-same-as-last rate, spectral
    /// coefficients, propensities) must be rebuilt or dropped.
    /// </summary>
    /// <exception cref="NotSupportedException">
    /// The solver cannot go on from these values, and says why. It has changed nothing, so the caller may put the old
    /// values back and go on.
    /// </exception>
    void FieldsChanged() =>
        throw new NotSupportedException("its state holds more than the fields, and cannot be rebuilt from them");

    /// <summary>
    /// What the frame of a single run holds besides. Its size may change, and it is valid until the next call.
    /// </summary>
    IReadOnlyList<GlobalArray> Particles() => [];

    /// <summary><see cref="State"/>, in the size that a checkpoint holds it.</summary>
    IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory) => State;

    /// <summary>Checks, or chooses, one step for the worst of some cases. It comes before any start.</summary>
    /// <returns>What was found and chosen, for the user.</returns>
    IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases);

    /// <summary>Sets the parameters of a run, and its state at t = 0.</summary>
    void Start(Realisation realisation);

    /// <inheritdoc cref="Integrator.Advance"/>
    AdvanceStatus Advance(double target, long mostSteps, bool holdBack);

    /// <summary>
    /// The model's observables, the plan's columns, then the weight of each ratio among those. They are valid until the
    /// next call.
    /// </summary>
    ReadOnlySpan<double> Observe();

    void Save(IDictionary<string, object> memory);

    /// <summary>Comes after <see cref="Start"/>, once <see cref="State"/> has been written.</summary>
    void Restore(IReadOnlyDictionary<string, object> memory);

    /// <summary>Adds what run.json should say of the work done.</summary>
    void Report(IDictionary<string, double> counts);

    /// <summary>Adds what run.json should say of the libraries in use.</summary>
    void Describe(IDictionary<string, string> record) { }

    /// <summary>A faster way to advance many runs, to the same bits, if there is one for this problem.</summary>
    IBatch? CreateBatch();
}

/// <summary>Several runs of one solver, advanced together.</summary>
internal interface IBatch : IDisposable
{
    int Lanes { get; }

    long Steps { get; }

    /// <summary>Takes over the run that the solver has just started.</summary>
    void Adopt(int lane);

    AdvanceStatus Advance(double target, long mostSteps);

    /// <summary>Lends a run back to the solver, to be observed. False if its values are no longer finite.</summary>
    bool Lend(int lane, Realisation realisation);
}

/// <summary>One run's value of a column that is a ratio.</summary>
internal readonly record struct Ratio(double Sum, double Weight)
{
    /// <summary>A row for <see cref="ISolver.Observe"/>, where the ratios are the last columns.</summary>
    public static double[] Row(IEnumerable<double> plain, IReadOnlyList<Ratio> ratios) =>
        [
            .. plain,
            .. ratios.Select(one => one.Weight == 0 ? double.NaN : one.Sum / one.Weight),
            .. ratios.Select(one => one.Weight),
        ];
}

/// <summary>One line of a summary.</summary>
internal sealed record SummaryLine(string Label, string Text);
