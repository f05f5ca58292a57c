using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Solving.Particles;

/// <summary>
/// What every particle method's solver has: one rank's particles, their output, and steps of one length.
/// </summary>
internal abstract class ParticleSolver : ISolver
{
    // The random parameters and the step that Refresh was last called for.
    private (IReadOnlyList<double> Draws, double Step)? refreshedFor;

    /// <param name="extras">What each particle carries besides its position.</param>
    protected ParticleSolver(
        IPlan plan,
        CountFormulas lattice,
        SimulationBox simulationBox,
        SpatialDecomposition decomposition,
        Communicator ranks,
        params IEnumerable<(string, int)> extras
    )
    {
        Model = lattice.Model;
        Stepper = plan.Stepper;
        Subdomain = new(
            new ParticleStore(new Lists(new CpuDevice(), Scalars), simulationBox, Model.Species.Count, extras),
            decomposition,
            ranks
        );
        Output = new(lattice, Subdomain);
    }

    public string Stepper { get; }

    public double Time => TimeStepper.Time;

    public long Steps => TimeStepper.Steps;

    public double? FixedStep => TimeStepper.Length;

    public virtual IReadOnlyList<GlobalArray> Geometry => Output.Geometry;

    public virtual IReadOnlyList<GlobalArray> Fields => Output.Fields;

    public virtual IReadOnlyList<GlobalArray> State => Output.State;

    protected Model Model { get; }

    protected Scalars Scalars { get; } = new();

    protected ParticleSubdomain Subdomain { get; }

    protected ParticleStore Store => Subdomain.Store;

    protected ParticleOutput Output { get; }

    protected abstract FixedStepLoop TimeStepper { get; }

    protected SummaryLine StepSummary =>
        new("step", $"{Wording.Number(TimeStepper.Length)}{(Model.Time.Step is null ? ", chosen" : "")}");

    /// <summary>Counts of which each rank holds a part. They start at 0, and go through checkpoints.</summary>
    protected abstract IEnumerable<long[]> CounterArrays { get; }

    public abstract IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases);

    public void Start(Realisation realisation)
    {
        UseParameters(realisation);
        ulong key = Philox.Key(Model.Seed, realisation.Run);
        Philox.SetKey(Scalars, key);
        Output.Start();
        foreach (long[] counters in CounterArrays)
        {
            Array.Clear(counters);
        }

        Begin(key);
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack) =>
        TimeStepper.Advance(target, mostSteps, holdBack);

    public abstract ReadOnlySpan<double> Observe();

    public virtual void Show() => Output.Show();

    public void FieldsChanged() =>
        throw new NotSupportedException(
            "its state is the positions of single particles, and the fields are only a histogram of those"
        );

    public IReadOnlyList<GlobalArray> Particles() => Output.Particles();

    public virtual void Save(IDictionary<string, object> memory)
    {
        TimeStepper.Save(memory);
        foreach ((int index, long count) in CounterArrays.SelectMany(SumOverRanks).Index())
        {
            memory[$"tally{index}"] = count;
        }

        Output.Save(memory);
    }

    public virtual IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory) =>
        Output.Expect(memory);

    /// <summary>A chosen step depends on the end, which may have been put off since.</summary>
    public virtual void Restore(IReadOnlyDictionary<string, object> memory)
    {
        double step = (double)memory["step_length"];
        if (step != TimeStepper.Length)
        {
            throw new InputException(
                Model.LocationOf(TimeKeys.End),
                $"The run so far took steps of {Wording.Number(step)}, but for this end they would be {Wording.Number(TimeStepper.Length)}. Start afresh with a time.step or an output.every."
            );
        }

        TimeStepper.Restore(memory);
        int number = 0;
        foreach (long[] counters in CounterArrays)
        {
            for (int i = 0; i < counters.Length; i++, number++)
            {
                counters[i] = Subdomain.Ranks.IsRoot ? (long)memory[$"tally{number}"] : 0;
            }
        }
    }

    public virtual void Report(IDictionary<string, double> counts) => TimeStepper.Report(counts);

    public virtual void Describe(IDictionary<string, string> record) { }

    public IBatch? CreateBatch() => null;

    public virtual void Dispose()
    {
        Output.Dispose();
        Store.Lists.Dispose();
    }

    /// <summary>Collective. The sum of all ranks' parts.</summary>
    protected long[] SumOverRanks(long[] counters)
    {
        long[] all = [.. counters];
        Subdomain.Ranks.AllReduce(all, Combine.Sum);
        return all;
    }

    /// <summary>Sets the parameters, and refreshes unless they and the step are those of the last run.</summary>
    protected void UseParameters(Realisation realisation)
    {
        if (refreshedFor is { } last && last.Step == TimeStepper.Length && last.Draws.SequenceEqual(realisation.Draws))
        {
            return;
        }

        // A refresh that fails halfway must not count as one.
        refreshedFor = null;
        Model.SetParameters(Scalars, realisation);
        Refresh();
        refreshedFor = (realisation.Draws, TimeStepper.Length);
    }

    /// <summary>Works out all that follows from the parameters and the step.</summary>
    protected abstract void Refresh();

    /// <summary>Collective. Places the particles of a run.</summary>
    protected abstract void Begin(ulong key);
}
