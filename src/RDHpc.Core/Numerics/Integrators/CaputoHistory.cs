using MathNet.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>Caputo derivatives in time.</summary>
/// <param name="Orders">For each component; 1 is the ordinary derivative.</param>
/// <param name="Sum">Stands for the kernel, or is null if the whole history is kept.</param>
/// <param name="Recent">Changes are kept as they are for this long, which the sum's shortest time must be.</param>
internal sealed record TimeMemory(
    IReadOnlyList<Expr> Orders,
    IReadOnlyList<string> Names,
    ExponentialSum? Sum,
    double Recent
)
{
    public IEnumerable<int> Components => Enumerable.Range(0, Orders.Count).Where(k => Orders[k] != Expr.One);

    /// <summary>The L1 formula is implicit Euler with this in place of the step.</summary>
    public Expr Gain(int component, Expr step) =>
        Orders[component] == Expr.One
            ? step
            : Expr.Apply(Op.Gamma, 2 - Orders[component]) * Formulas.Power(step, Orders[component]);
}

/// <summary>
/// What the L1 formula, on any mesh, remembers of one component at this rank's points. The solution is taken as linear
/// in each step. Old changes are folded into one array for each term of a sum of exponentials.
/// </summary>
internal sealed class CaputoHistory(GridBlock block, TimeMemory memory, int component)
{
    private readonly int length = checked((int)block.Owned.Count);
    private readonly double[] buffer = new double[block.Owned.Count];
    private readonly List<double[]> modes = [];
    private readonly List<double[]> changes = [];
    private readonly Stack<double[]> spare = [];

    // The first is where the modes end, and each later one ends a change.
    private readonly List<double> times = [0];
    private double[] weights = [];
    private double[] storedTimes = [];
    private double order;

    public int Fields => modes.Count + changes.Count;

    private string Name => memory.Names[component];

    /// <summary>Forgets all, and takes in the present parameters.</summary>
    public void Reset()
    {
        order = block.Scalars.Evaluate(memory.Orders[component]);
        weights = [];
        Resize(memory.Sum?.Slow ?? 0, 0);
    }

    /// <summary>
    /// Takes from the old state what the past adds to the derivative at the end of a step, times the gain.
    /// </summary>
    public void Recall(double to, Field known)
    {
        double gain = SpecialFunctions.Gamma(2 - order) * Math.Pow(to - times[^1], order);
        known.Read(component, block.Owned, buffer);
        if (memory.Sum is { } sum)
        {
            Condense(sum, to);
            for (int term = 0; term < modes.Count; term++)
            {
                HostRows.AddScaled(
                    modes[term],
                    -gain * weights[term] * Math.Exp(-sum.Rate(term, modes.Count) * (to - times[0])),
                    buffer
                );
            }
        }

        for (int i = 0; i < changes.Count; i++)
        {
            // (since + span)^(1 − α) − since^(1 − α), which would cancel.
            double since = to - times[i + 1];
            double span = times[i + 1] - times[i];
            double rise = Math.Pow(since, 1 - order) * NearZero.Expm1((1 - order) * NearZero.Log1p(span / since));
            HostRows.AddScaled(changes[i], -Math.Pow(to - times[^1], order) * rise / span, buffer);
        }

        known.Write(component, block.Owned, buffer);
    }

    public void Record(double to, Field before, Field after)
    {
        double[] change = spare.TryPop(out double[]? free) ? free : new double[length];
        after.Read(component, block.Owned, change);
        before.Read(component, block.Owned, buffer);
        HostRows.AddScaled(buffer, -1, change);
        changes.Add(change);
        times.Add(to);
    }

    public void Save(IDictionary<string, object> stored)
    {
        stored[$"history_modes_{component}"] = (long)modes.Count;
        stored[$"history_changes_{component}"] = (long)changes.Count;
    }

    /// <summary>Makes room for what a checkpoint holds.</summary>
    public void Expect(IReadOnlyDictionary<string, object> stored) =>
        Resize((int)(long)stored[$"history_modes_{component}"], (int)(long)stored[$"history_changes_{component}"]);

    /// <summary>Collective. Comes once <see cref="Arrays"/> have been written.</summary>
    public void Restore()
    {
        block.Ranks.Broadcast<double>(storedTimes);
        times.Clear();
        times.AddRange(storedTimes);
    }

    /// <summary>The arrays of one plane of the grid lie together, so that a rank's part is a box.</summary>
    public IEnumerable<GlobalArray> Arrays()
    {
        double[][] all = [.. modes, .. changes];
        Box own = block.Owned;
        Box allTimes = Box.OfSize(new(times.Count, 1, 1));
        storedTimes = [.. times];
        yield return GlobalArray.Over(
            $"history_times/{Name}",
            1,
            allTimes.Size,
            block.Ranks.IsRoot ? allTimes : default,
            storedTimes
        );
        if (all.Length > 0)
        {
            yield return new GlobalArray(
                $"history/{Name}",
                3,
                block.Grid.Whole.Size with
                {
                    Z = block.Grid.Whole.End.Z * all.Length,
                },
                own.With(2, own.Start.Z * all.Length, own.End.Z * all.Length),
                (piece, values) => Move(piece, values, outwards: true),
                (piece, values) => Move(piece, values, outwards: false)
            );
        }

        void Move(Box piece, Span<double> values, bool outwards)
        {
            for (int done = 0, row = (int)piece.Size.X; done < piece.Count; done += row)
            {
                Index3 first = piece.Point(done);
                Span<double> held = all[first.Z % all.Length]
                    .AsSpan((int)own.Ordinal(first with { Z = first.Z / all.Length }), row);
                Span<double> outside = values.Slice(done, row);
                (outwards ? held : outside).CopyTo(outwards ? outside : held);
            }
        }
    }

    /// <summary>A mode is ∫ exp(−s(t − σ)) du(σ) up to the first of the times.</summary>
    private void Condense(ExponentialSum sum, double until)
    {
        while (modes.Count < sum.TermsUntil(until))
        {
            double[][] slow = [.. modes[..sum.Slow]];
            modes.Add(slow[0]);
            for (int i = 0; i < slow.Length; i++)
            {
                modes[i] = new double[length];
                for (int j = 0; j < slow.Length; j++)
                {
                    HostRows.AddScaled(slow[j], sum.Handover[i][j], modes[i]);
                }
            }
        }

        weights = weights.Length == modes.Count ? weights : sum.Weights(order, modes.Count);
        while (changes.Count > 0 && times[^1] - times[1] >= memory.Recent)
        {
            for (int term = 0; term < modes.Count; term++)
            {
                double decay = sum.Rate(term, modes.Count) * (times[1] - times[0]);
                HostRows.Scale(modes[term], Math.Exp(-decay), modes[term]);
                HostRows.AddScaled(changes[0], decay == 0 ? 1 : -NearZero.Expm1(-decay) / decay, modes[term]);
            }

            spare.Push(changes[0]);
            changes.RemoveAt(0);
            times.RemoveAt(0);
        }
    }

    private void Resize(int terms, int recent)
    {
        modes.Clear();
        changes.Clear();
        times.Clear();
        modes.AddRange(Enumerable.Range(0, terms).Select(_ => new double[length]));
        changes.AddRange(Enumerable.Range(0, recent).Select(_ => new double[length]));
        times.AddRange(new double[recent + 1]);
    }
}
