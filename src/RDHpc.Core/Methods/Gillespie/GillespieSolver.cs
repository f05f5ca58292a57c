using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Methods.Gillespie;

/// <summary>The counts of one well-mixed volume: their start, their output and their limits.</summary>
internal sealed class GillespieSolver : ISolver
{
    private static readonly Index3 OnePoint = new(1, 1, 1);

    private readonly GillespiePlan plan;
    private readonly Model model;
    private readonly Remarks remarks;
    private readonly Scalars scalars = new();
    private readonly double[] slots;
    private readonly EventTriggers? triggers;
    private readonly DirectMethod stepper;
    private readonly ScalarRoutine start;
    private readonly ScalarRoutine observables;

    // By species: the concentrations that were written to Fields, and are not yet counts.
    private readonly Dictionary<int, double> written = [];

    public GillespieSolver(GillespiePlan plan, Remarks remarks)
    {
        this.plan = plan;
        model = plan.Model;
        this.remarks = remarks;
        slots = new double[plan.Later.Index + 1];
        triggers = model.Events.Count > 0 ? new EventTriggers(plan, scalars, slots, Apply) : null;
        stepper = new DirectMethod(plan, scalars, slots, triggers);
        start = new ScalarRoutine(
            model.Species.Select(species => species.Count ?? plan.Translate(species.Initial) * Size),
            scalars
        );
        observables = new ScalarRoutine(
            model.Observables.Select(observable => plan.Translate(observable.Value)),
            scalars
        );
        Fields =
        [
            .. model.Species.Select(species => new GlobalArray(
                $"fields/{species.Name}",
                1,
                OnePoint,
                Box.OfSize(OnePoint),
                (_, values) => values[0] = slots[species.Index] / Size,
                (_, values) => written[species.Index] = values[0]
            )),
        ];
    }

    public string Stepper => plan.Stepper;

    public double Time => stepper.Time;

    public long Steps => stepper.Steps;

    public IReadOnlyList<GlobalArray> Geometry => [];

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State =>
        [
            .. plan.Variables.Select(
                (variable, slot) =>
                    GlobalArray.Over($"state/{variable}", 1, OnePoint, Box.OfSize(OnePoint), slots.AsMemory(slot))
            ),
        ];

    private double Size => model.Solver.SystemSize;

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        foreach (Realisation realisation in cases)
        {
            foreach ((Species species, double count) in model.Species.Zip(Expected(realisation).ToArray()))
            {
                if (Math.Abs(count - Math.Round(count)) > 1e-9 && count < 10)
                {
                    remarks.Warn(
                        $"fraction {species.Name}",
                        $"{species.LocationOf(SpeciesKeys.Initial)}: {species.Name} starts with {Wording.Number(count)} particles, which each run rounds up or "
                            + "down at random. For more particles in one unit of amount, raise solver.system_size."
                    );
                }
            }
        }

        return [new("channels", $"{plan.Propensities.Count}")];
    }

    public void Start(Realisation realisation)
    {
        written.Clear();
        ReadOnlySpan<double> expected = Expected(realisation);
        stepper.Reset(Philox.Key(model.Seed, realisation.Run));
        for (int slot = 0; slot < expected.Length; slot++)
        {
            slots[slot] = stepper.Round(expected[slot]);
        }

        observables.Refresh();
        triggers?.Start();
    }

    public void FieldsChanged()
    {
        KeyValuePair<int, double>[] counts =
        [
            .. written.Select(entry => KeyValuePair.Create(entry.Key, entry.Value * Size)),
        ];
        written.Clear();
        foreach ((int species, double count) in counts)
        {
            if (!CountLimits.IsWhole(count))
            {
                throw CountLimits.NotWhole(model.Species[species], count, where: "");
            }
        }

        foreach ((int species, double count) in counts)
        {
            slots[species] = Math.Abs(Math.Round(count));
        }

        stepper.CountsChanged();
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        written.Clear();
        AdvanceStatus progress = stepper.Advance(target, mostSteps, holdBack);
        for (int slot = 0; slot < model.Species.Count; slot++)
        {
            if (!(slots[slot] <= CountLimits.Largest))
            {
                throw new RunException(
                    CountLimits.Describe(model.Species[slot], slots[slot], $"by t = {Wording.Number(Time)}")
                );
            }
        }

        return progress;
    }

    public ReadOnlySpan<double> Observe()
    {
        slots[plan.Now.Index] = Time;
        return observables.Run(slots);
    }

    public void Save(IDictionary<string, object> memory) => stepper.Save(memory);

    public void Restore(IReadOnlyDictionary<string, object> memory) => stepper.Restore(memory);

    public void Report(IDictionary<string, double> counts) => stepper.Report(counts);

    public IBatch? CreateBatch() => null;

    public void Dispose() { }

    /// <summary>Sets the parameters of a run, and gives the mean counts at its start.</summary>
    private ReadOnlySpan<double> Expected(Realisation realisation)
    {
        model.SetParameters(scalars, realisation);
        Philox.SetKey(scalars, Philox.Key(model.Seed, realisation.Run));
        for (int slot = model.Species.Count; slot < plan.Variables.Count; slot++)
        {
            slots[slot] = scalars[plan.Variables[slot]].Value;
        }

        start.Refresh();
        ReadOnlySpan<double> counts = start.Run(slots);
        foreach (Species species in model.Species)
        {
            if (counts[species.Index] is not (>= 0 and <= CountLimits.Largest))
            {
                throw new InputException(
                    species.LocationOf(SpeciesKeys.Initial),
                    CountLimits.Describe(species, counts[species.Index], "at the start")
                );
            }
        }

        return counts;
    }

    private void Apply(Change change, double value)
    {
        string when = $"at t = {Wording.Number(slots[plan.Now.Index])}";
        int slot = plan.Variables.IndexOf(change.Target);
        if (change.Target is Concentration target)
        {
            double count = value * Size;
            if (count is not (>= 0 and <= CountLimits.Largest))
            {
                throw new RunException(
                    $"{change.Location}: {CountLimits.Describe(model.Species[target.Species], count, when)}"
                );
            }

            slots[slot] = stepper.Round(count);
            return;
        }

        if (!double.IsFinite(value))
        {
            throw new RunException(
                $"{change.Location}: This event sets {change.Target} to {value} {when}. Make it finite."
            );
        }

        slots[slot] = value;
    }
}
