using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods;

/// <summary>A way of solving models: one choice of <c>solver.method</c>.</summary>
internal interface IMethod
{
    string Name { get; }

    /// <summary>The optional keys that it honours, as <see cref="OptionalKey.Name"/> spells them.</summary>
    IReadOnlyCollection<string> Keys { get; }

    /// <summary>True if it can solve a model only with values on the corners of the cells.</summary>
    bool NeedsNodes(Model model) => false;

    /// <summary>Checks the model against the method, and works out its formulas.</summary>
    IPlan Plan(Model model, Remarks remarks);
}

/// <summary>How one model will be solved. It holds no field and never changes, so threads may share it.</summary>
internal interface IPlan
{
    string Stepper { get; }

    bool RunsOnGpu { get; }

    /// <summary>The number of unknowns, by which the work of a step is judged.</summary>
    double Unknowns { get; }

    /// <summary>The number of values in the fields of a frame.</summary>
    double FrameValues => Unknowns;

    /// <summary>What the method measures besides the model's observables.</summary>
    IReadOnlyList<Column> Columns => [];

    /// <summary>True if more ranks cannot speed up one run.</summary>
    bool IsSequential => false;

    /// <summary>True if frames hold particles.</summary>
    bool HasParticles => false;

    /// <summary>The microscopic constants that a run would use, if the method works any out.</summary>
    /// <param name="cases">Those that one step must suit.</param>
    IReadOnlyList<Constants> Calibrate(IReadOnlyList<Realisation> cases, Realisation run, Remarks remarks) => [];

    /// <summary>Refuses a number of ranks that cannot share the problem.</summary>
    Share Divide(int ranks);

    /// <summary>Collective.</summary>
    ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks);

    /// <summary>
    /// The plan for the same problem on at most about so many points, to estimate its limits cheaply.
    /// </summary>
    IPlan Sample(long points);
}

/// <summary>A column of observables.csv.</summary>
/// <param name="IsRatio">
/// A sum over a weight, such as events per particle, and NaN where the weight is 0. An ensemble gives the ratio of the
/// sums over its runs.
/// </param>
internal sealed record Column(string Name, bool IsRatio = false);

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

/// <summary>What the busiest rank holds.</summary>
/// <param name="Description">The split, for the user.</param>
internal sealed record Share(string Description, double Bytes);

/// <summary>One rank's part of a running solution. All methods are collective.</summary>
internal interface ISolver : IDisposable
{
    /// <summary>The one in use, which may have changed since the plan.</summary>
    string Stepper { get; }

    double Time { get; }

    long Steps { get; }

    /// <summary>Where the values lie.</summary>
    IReadOnlyList<GlobalArray> Geometry { get; }

    /// <summary>What a frame shows, once <see cref="Show"/> has been called.</summary>
    IReadOnlyList<GlobalArray> Fields { get; }

    /// <summary>With <see cref="Save"/>, all that an exact restart needs.</summary>
    IReadOnlyList<GlobalArray> State { get; }

    /// <summary>Brings <see cref="Fields"/> up to date.</summary>
    void Show() { }

    /// <summary>
    /// What the frame of a single run holds besides. Its size may change, and it is valid until the next call.
    /// </summary>
    IReadOnlyList<GlobalArray> Particles() => [];

    /// <summary><see cref="State"/>, in the size that a checkpoint holds it.</summary>
    IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory) => State;

    /// <summary>Checks, or chooses, one step for the worst of some cases. It comes before any start.</summary>
    /// <returns>What was found and chosen, for the user.</returns>
    IReadOnlyList<Fact> Prepare(IReadOnlyList<Realisation> cases);

    /// <summary>Sets the parameters of a run, and its state at t = 0.</summary>
    void Start(Realisation realisation);

    /// <inheritdoc cref="Stepper.Advance"/>
    Progress Advance(double target, long mostSteps, bool holdBack);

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

    Progress Advance(double target, long mostSteps);

    /// <summary>Lends a run back to the solver, to be observed. False if its values are no longer finite.</summary>
    bool Lend(int lane, Realisation realisation);
}

/// <summary>Named numbers that belong together.</summary>
internal sealed record Constants(string Name, IReadOnlyList<(string Key, double Value)> Values);

/// <summary>One line of a summary.</summary>
internal sealed record Fact(string Label, string Text);
