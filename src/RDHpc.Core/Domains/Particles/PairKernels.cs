using System.Runtime.CompilerServices;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Kernels.Lists;

namespace RDHpc.Domains.Particles;

/// <summary>Runs formulas on batches of pairs, which are gathered into columns of their own for that.</summary>
internal sealed unsafe class PairKernels
{
    private readonly ParticleStore store;
    private readonly PairSearch search;
    private readonly Column[] ways;
    private readonly Column types,
        owners;
    private readonly double[] typeOfKinds;

    public PairKernels(Neighbourhood neighbours)
    {
        (store, search) = (neighbours.Store, neighbours.Pairs);
        (ways, types, owners) = (
            [.. store.Space.Axes.Select(axis => store.Lists.Add($"way{axis}"))],
            store.Lists.Add("type"),
            store.Lists.Add("owners")
        );
        Way = [.. ways.Select((column, axis) => store.Space.Shortest(axis, column.Value))];
        IEnumerable<int> speciesOfKinds = Enumerable.Range(0, store.Gone).Select(kind => kind % store.Species);
        typeOfKinds = [.. speciesOfKinds.SelectMany(_ => speciesOfKinds, TypeOf)];
    }

    /// <summary>From the first particle to the second.</summary>
    public Expr[] Way { get; }

    public Expr Distance => Sqrt(Sum(Way.Select(Square)));

    /// <summary>As from <see cref="TypeOf"/>.</summary>
    public Expr Type => types.Value;

    /// <summary>A number for two species, in either order.</summary>
    public static double TypeOf(int a, int b) => Math.Max(a, b) * (Math.Max(a, b) + 1) / 2 + Math.Min(a, b);

    /// <summary>
    /// Gives an action that sums a force over each particle's partners. Each term is rounded to a quantum, so that the
    /// sums are exact, whatever their order, up to 2⁵³ quanta.
    /// </summary>
    /// <param name="force">On the second particle. It must change its sign if the two change places.</param>
    /// <param name="quantum">A power of 2.</param>
    public Action Forces(IReadOnlyList<Expr> force, Expr quantum, double range, Column[] sums)
    {
        Expr rounder = Space.Rounder * quantum;
        ListKernel kernel = store.Lists.Compile(
            new Formula
            {
                Assignments = [.. ways.Zip(force, (column, part) => column.Assign(part + rounder - rounder))],
            }
        );
        return () =>
        {
            foreach (Column sum in sums)
            {
                sum.Reserve(store.Count);
                sum.First(store.Count).Clear();
            }

            for (search.Begin(range); search.NextBatch(); Scatter(sums))
            {
                Gather();
                kernel.Run(search.Count);
            }
        };
    }

    /// <summary>
    /// Gives an action that adds up terms over this rank's pairs. A pair with a ghost is counted half.
    /// </summary>
    public Action<Totals> Sums(IReadOnlyList<Expr> terms, double range)
    {
        ListKernel kernel = store.Lists.Compile(
            new Formula
            {
                Terms = [.. terms.Select(term => If(owners.Value > 0, 0.5 * term * owners.Value, 0))],
                Rare = true,
            }
        );
        return totals =>
        {
            for (search.Begin(range); search.NextBatch(); kernel.Run(search.Count, totals))
            {
                Gather();
                owners.Reserve(search.Count);
                for (int pair = 0; pair < search.Count; pair++)
                {
                    owners[pair] = (store.Owns(search.First[pair]) ? 1 : 0) + (store.Owns(search.Second[pair]) ? 1 : 0);
                }
            }
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather()
    {
        ReadOnlySpan<int> first = search.First,
            second = search.Second[..first.Length];
        for (int axis = 0; axis < ways.Length; axis++)
        {
            ways[axis].Reserve(first.Length);
            double* from = store.Along(axis).Data,
                to = ways[axis].Data;
            for (int pair = 0; pair < first.Length; pair++)
            {
                to[pair] = from[second[pair]] - from[first[pair]];
            }
        }

        types.Reserve(first.Length);
        double* kind = store.Kind.Data,
            type = types.Data;
        (double kinds, double[] table) = (store.Gone, typeOfKinds);
        for (int pair = 0; pair < first.Length; pair++)
        {
            type[pair] = table[double.ConvertToIntegerNative<int>(kind[first[pair]] * kinds + kind[second[pair]])];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(Column[] sums)
    {
        ReadOnlySpan<int> first = search.First,
            second = search.Second[..first.Length];
        for (int axis = 0; axis < ways.Length; axis++)
        {
            double* force = ways[axis].Data,
                sum = sums[axis].Data;
            for (int pair = 0; pair < first.Length; pair++)
            {
                sum[second[pair]] += force[pair];
                sum[first[pair]] -= force[pair];
            }
        }
    }
}
