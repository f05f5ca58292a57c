using System.Runtime.InteropServices;
using MathNet.Numerics;
using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>
/// What the L1 formula, on any mesh in time, remembers of one component. The solution is taken as linear in each step.
/// Old changes are folded into one vector, a mode, for each term of a sum of exponentials.
/// </summary>
internal sealed class CaputoHistory(ISemidiscretization system, TimeMemory memory, int component)
{
    private readonly VectorSpace space = system.Space.ComponentSpace;
    private readonly Field work = system.Space.ComponentSpace.Create();
    private readonly List<Field> modes = [];
    private readonly List<Field> changes = [];
    private readonly Stack<Field> unused = [];
    private readonly List<double> coefficients = [];

    // The first is where the modes end, and each later one ends a change.
    private readonly List<double> times = [0];
    private double[] weights = [];
    private double[] storedTimes = [];

    public int Component => component;

    /// <summary>α, for the present parameters.</summary>
    public double Order { get; private set; }

    public int Fields => modes.Count + changes.Count;

    /// <summary>The modes and the changes, as one array of a checkpoint.</summary>
    public IEnumerable<StoredField> Stored =>
        Fields == 0 ? [] : [new StoredField($"history/{Name}", 0, () => [.. modes, .. changes], IsStack: true)];

    private string Name => system.ComponentNames[component];

    /// <summary>Forgets all, and takes in the present parameters.</summary>
    public void Reset()
    {
        Order = system.TimeOrder(component);
        weights = [];
        Resize(memory.Sum?.Slow ?? 0, 0);
    }

    /// <summary>Takes from a vector what the past adds to the derivative at the end of a step, times the gain.</summary>
    public void SubtractMemory(double end, Field known)
    {
        double stepPower = Math.Pow(end - times[^1], Order);
        known.CopyComponent(component, work, 0);
        if (memory.Sum is { } sum)
        {
            AddModes(sum, end);
            FoldOldChanges(sum);
            double gain = SpecialFunctions.Gamma(2 - Order) * stepPower;
            coefficients.Clear();
            for (int term = 0; term < modes.Count; term++)
            {
                coefficients.Add(-gain * weights[term] * Math.Exp(-sum.Rate(term, modes.Count) * (end - times[0])));
            }

            space.MultiAxpy(CollectionsMarshal.AsSpan(coefficients), CollectionsMarshal.AsSpan(modes), work);
        }

        coefficients.Clear();
        for (int i = 0; i < changes.Count; i++)
        {
            // (since + span)^(1 − α) − since^(1 − α), written so that it does not cancel.
            double since = end - times[i + 1];
            double span = times[i + 1] - times[i];
            double rise = Math.Pow(since, 1 - Order) * NearZero.Expm1((1 - Order) * NearZero.Log1p(span / since));
            coefficients.Add(-stepPower * rise / span);
        }

        space.MultiAxpy(CollectionsMarshal.AsSpan(coefficients), CollectionsMarshal.AsSpan(changes), work);
        work.CopyComponent(0, known, component);
    }

    public void Record(double end, Field before, Field after)
    {
        Field change = Zeros();
        after.CopyComponent(component, change, 0);
        before.CopyComponent(component, work, 0);
        space.Axpy(-1, work, change);
        changes.Add(change);
        times.Add(end);
    }

    public void Save(IDictionary<string, object> stored)
    {
        stored[$"history_modes_{component}"] = (long)modes.Count;
        stored[$"history_changes_{component}"] = (long)changes.Count;
    }

    /// <summary>Makes room for what a checkpoint holds.</summary>
    public void Expect(IReadOnlyDictionary<string, object> stored) =>
        Resize((int)(long)stored[$"history_modes_{component}"], (int)(long)stored[$"history_changes_{component}"]);

    /// <summary>The times as an array of a checkpoint, which the root owns.</summary>
    public GlobalArray StoredTimes()
    {
        storedTimes = [.. times];
        Box all = Box.OfSize(new(times.Count, 1, 1));
        return GlobalArray.Over($"history_times/{Name}", 1, all.Size, space.Ranks.IsRoot ? all : default, storedTimes);
    }

    /// <summary>Collective. Comes once the arrays of a checkpoint have been written.</summary>
    public void Restore()
    {
        space.Ranks.Broadcast<double>(storedTimes);
        times.Clear();
        times.AddRange(storedTimes);
    }

    /// <summary>As time goes on, the fastest of the slow modes becomes a term of its own.</summary>
    private void AddModes(ExponentialSum sum, double until)
    {
        while (modes.Count < sum.TermsUntil(until))
        {
            Field[] slow = [.. modes[..sum.Slow]];
            modes.Add(slow[0]);
            for (int i = 0; i < slow.Length; i++)
            {
                modes[i] = Zeros();
                space.MultiAxpy(sum.Handover[i], slow, modes[i]);
            }

            Release(slow[1..]);
        }

        if (weights.Length != modes.Count)
        {
            weights = sum.Weights(Order, modes.Count);
        }
    }

    /// <summary>A mode is ∫ exp(−s(t − σ)) du(σ) up to the first of the times.</summary>
    private void FoldOldChanges(ExponentialSum sum)
    {
        while (changes.Count > 0 && times[^1] - times[1] >= memory.Recent)
        {
            for (int term = 0; term < modes.Count; term++)
            {
                double decay = sum.Rate(term, modes.Count) * (times[1] - times[0]);
                double meanKernel = decay == 0 ? 1 : -NearZero.Expm1(-decay) / decay;
                space.Axpby(meanKernel, changes[0], Math.Exp(-decay), modes[term]);
            }

            unused.Push(changes[0]);
            changes.RemoveAt(0);
            times.RemoveAt(0);
        }
    }

    private void Resize(int terms, int recent)
    {
        Release([.. modes, .. changes]);
        modes.Clear();
        changes.Clear();
        times.Clear();
        modes.AddRange(Enumerable.Range(0, terms).Select(_ => Zeros()));
        changes.AddRange(Enumerable.Range(0, recent).Select(_ => Zeros()));
        times.AddRange(new double[recent + 1]);
    }

    private Field Zeros()
    {
        if (!unused.TryPop(out Field? vector))
        {
            return space.Create();
        }

        space.Zero(vector);
        return vector;
    }

    private void Release(Field[] vectors)
    {
        foreach (Field vector in vectors)
        {
            unused.Push(vector);
        }
    }
}
