using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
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
    private (IReadOnlyList<double> Draws, double Step)? tuned;

    /// <param name="extras">What each particle carries besides its place.</param>
    protected ParticleSolver(
        IPlan plan,
        CountFormulas lattice,
        Space space,
        Blocks blocks,
        Communicator ranks,
        params IEnumerable<(string, int)> extras
    )
    {
        Model = lattice.Model;
        Stepper = plan.Stepper;
        Neighbours = new(
            new ParticleStore(new Lists(new CpuDevice(), Scalars), space, Model.Species.Count, extras),
            blocks,
            ranks
        );
        Output = new(lattice, Neighbours);
    }

    public string Stepper { get; }

    public double Time => Engine.Time;

    public long Steps => Engine.Steps;

    public virtual IReadOnlyList<GlobalArray> Geometry => Output.Geometry;

    public virtual IReadOnlyList<GlobalArray> Fields => Output.Fields;

    public virtual IReadOnlyList<GlobalArray> State => Output.State;

    protected Model Model { get; }

    protected Scalars Scalars { get; } = new();

    protected Neighbourhood Neighbours { get; }

    protected ParticleStore Store => Neighbours.Store;

    protected ParticleOutput Output { get; }

    protected abstract FixedStepper Engine { get; }

    protected SummaryLine StepFact =>
        new("step", $"{Wording.Number(Engine.Length)}{(Model.Time.Step is null ? ", chosen" : "")}");

    /// <summary>Counts of which each rank holds a part. They start at 0, and go through checkpoints.</summary>
    protected abstract IEnumerable<long[]> Tallies { get; }

    public abstract IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases);

    public void Start(Realisation realisation)
    {
        Tune(realisation);
        ulong key = Philox.Key(Model.Seed, realisation.Run);
        Philox.SetKey(Scalars, key);
        Output.Start();
        Tallies.ToList().ForEach(Array.Clear);
        Begin(key);
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack) =>
        Engine.Advance(target, mostSteps, holdBack);

    public abstract ReadOnlySpan<double> Observe();

    public virtual void Show() => Output.Show();

    public IReadOnlyList<GlobalArray> Particles() => Output.Particles();

    public virtual void Save(IDictionary<string, object> memory)
    {
        Engine.Save(memory);
        Tallies.SelectMany(Pooled).Index().ToList().ForEach(count => memory[$"tally{count.Index}"] = count.Item);
        Output.Save(memory);
    }

    public virtual IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory) =>
        Output.Expect(memory);

    /// <summary>A chosen step depends on the end, which may have been put off since.</summary>
    public virtual void Restore(IReadOnlyDictionary<string, object> memory)
    {
        if ((double)memory["step_length"] is var step && step != Engine.Length)
        {
            throw Model.Time.Source["end"]!.Error(
                $"The run so far took steps of {Wording.Number(step)}, but for this end they would be {Wording.Number(Engine.Length)}. Start afresh with a time.step or an output.every."
            );
        }

        Engine.Restore(memory);
        int number = 0;
        foreach (long[] tally in Tallies)
        {
            for (int i = 0; i < tally.Length; i++, number++)
            {
                tally[i] = Neighbours.Ranks.IsRoot ? (long)memory[$"tally{number}"] : 0;
            }
        }
    }

    public virtual void Report(IDictionary<string, double> counts) => Engine.Report(counts);

    public virtual void Describe(IDictionary<string, string> record) { }

    public IBatch? CreateBatch() => null;

    public virtual void Dispose()
    {
        Output.Dispose();
        Store.Lists.Dispose();
    }

    /// <summary>Collective. The sum of all ranks' parts.</summary>
    protected long[] Pooled(long[] tally)
    {
        long[] all = [.. tally];
        Neighbours.Ranks.AllReduce(all, Combine.Sum);
        return all;
    }

    /// <summary>Sets the parameters, and refreshes unless they and the step are those of the last run.</summary>
    protected void Tune(Realisation realisation)
    {
        if (tuned is not var (draws, step) || step != Engine.Length || !draws.SequenceEqual(realisation.Draws))
        {
            tuned = null;
            Model.SetParameters(Scalars, realisation);
            Refresh();
            tuned = (realisation.Draws, Engine.Length);
        }
    }

    /// <summary>Works out all that follows from the parameters and the step.</summary>
    protected abstract void Refresh();

    /// <summary>Collective. Places the particles of a run.</summary>
    protected abstract void Begin(ulong key);
}
