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
    private readonly NeighbourList neighbourList;
    private readonly Column[] displacements;
    private readonly Column owners;
    private readonly double[] typeOfKinds;

    // Only what a formula has asked for is gathered.
    private readonly List<(Column From, Column To)> differences = [];
    private readonly List<(Column From, Column First, Column Second)> copies = [];
    private Column? types;

    public PairKernels(ParticleSubdomain subdomain)
    {
        store = subdomain.Store;
        neighbourList = subdomain.NeighbourList;
        owners = subdomain.Store.Lists.Add("owners");
        Displacement =
        [
            .. store.SimulationBox.Axes.Select(axis =>
                store.SimulationBox.MinimumImage(axis, Difference(store.Along(axis)))
            ),
        ];
        displacements = [.. differences.Select(difference => difference.To)];
        IEnumerable<int> speciesOfKinds = Enumerable.Range(0, store.Deleted).Select(kind => kind % store.Species);
        typeOfKinds = [.. speciesOfKinds.SelectMany(_ => speciesOfKinds, TypeOf)];
    }

    /// <summary>The minimum-image vector from the first particle to the second.</summary>
    public Expr[] Displacement { get; }

    public Expr Distance => Sqrt(Sum(Displacement.Select(Square)));

    /// <summary>As from <see cref="TypeOf"/>.</summary>
    public Expr Type
    {
        get
        {
            types ??= store.Lists.Add("type");
            return types.Value;
        }
    }

    /// <summary>The second particle's value less the first's.</summary>
    public Expr Difference(Column column)
    {
        differences.Add((column, store.Lists.Add($"difference of {column.Port.Name}")));
        return differences[^1].To.Value;
    }

    public (Expr First, Expr Second) Both(Column column)
    {
        copies.Add(
            (column, store.Lists.Add($"first {column.Port.Name}"), store.Lists.Add($"second {column.Port.Name}"))
        );
        return (copies[^1].First.Value, copies[^1].Second.Value);
    }

    /// <summary>The pair type: one number for two species, in either order.</summary>
    public static double TypeOf(int a, int b) => Math.Max(a, b) * (Math.Max(a, b) + 1) / 2 + Math.Min(a, b);

    /// <summary>
    /// Gives an action that sums a force over each particle's partners. Each term is rounded to a quantum, so that the
    /// sums are exact, whatever their order, up to 2⁵³ quanta.
    /// </summary>
    /// <param name="force">On the second particle. It must change its sign if the two change places.</param>
    /// <param name="quantum">A power of 2.</param>
    public Action Forces(IReadOnlyList<Expr> force, Expr quantum, double range, Column[] sums)
    {
        // Adding and subtracting this rounds to a multiple of the quantum.
        Expr rounder = SimulationBox.Rounder * quantum;
        ListKernel kernel = store.Lists.Compile(
            new Formula
            {
                Assignments = [.. displacements.Zip(force, (column, part) => column.Assign(part + rounder - rounder))],
            }
        );
        return () =>
        {
            foreach (Column sum in sums)
            {
                sum.Reserve(store.Count);
                sum.First(store.Count).Clear();
            }

            neighbourList.Begin(range, skipsGhosts: true);
            while (neighbourList.NextBatch())
            {
                Gather();
                kernel.Run(neighbourList.Count);
                Scatter(sums);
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
                OptimiseForSize = true,
            }
        );
        return totals =>
        {
            neighbourList.Begin(range);
            while (neighbourList.NextBatch())
            {
                Gather();
                owners.Reserve(neighbourList.Count);
                for (int pair = 0; pair < neighbourList.Count; pair++)
                {
                    owners[pair] =
                        (store.Owns(neighbourList.First[pair]) ? 1 : 0)
                        + (store.Owns(neighbourList.Second[pair]) ? 1 : 0);
                }

                kernel.Run(neighbourList.Count, totals);
            }
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather()
    {
        ReadOnlySpan<int> first = neighbourList.First;
        ReadOnlySpan<int> second = neighbourList.Second[..first.Length];
        foreach ((Column source, Column target) in differences)
        {
            target.Reserve(first.Length);
            double* from = source.Data;
            double* to = target.Data;
            for (int pair = 0; pair < first.Length; pair++)
            {
                to[pair] = from[second[pair]] - from[first[pair]];
            }
        }

        foreach ((Column source, Column ofFirst, Column ofSecond) in copies)
        {
            ofFirst.Reserve(first.Length);
            ofSecond.Reserve(first.Length);
            double* from = source.Data;
            double* toFirst = ofFirst.Data;
            double* toSecond = ofSecond.Data;
            for (int pair = 0; pair < first.Length; pair++)
            {
                toFirst[pair] = from[first[pair]];
                toSecond[pair] = from[second[pair]];
            }
        }

        if (types is null)
        {
            return;
        }

        types.Reserve(first.Length);
        double* kind = store.Kind.Data;
        double* type = types.Data;
        double kinds = store.Deleted;
        double[] table = typeOfKinds;
        for (int pair = 0; pair < first.Length; pair++)
        {
            type[pair] = table[double.ConvertToIntegerNative<int>(kind[first[pair]] * kinds + kind[second[pair]])];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(Column[] sums)
    {
        ReadOnlySpan<int> first = neighbourList.First;
        ReadOnlySpan<int> second = neighbourList.Second[..first.Length];
        if (displacements is [var x, var y, var z])
        {
            Scatter(x.Data, y.Data, z.Data, sums[0].Data, sums[1].Data, sums[2].Data);
            return;
        }

        for (int axis = 0; axis < displacements.Length; axis++)
        {
            double* force = displacements[axis].Data;
            double* sum = sums[axis].Data;
            for (int pair = 0; pair < first.Length; pair++)
            {
                sum[second[pair]] += force[pair];
                sum[first[pair]] -= force[pair];
            }
        }
    }

    /// <summary>
    /// Successive pairs share their first particle. Three axes side by side hide the wait for its sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(double* x, double* y, double* z, double* sumX, double* sumY, double* sumZ)
    {
        ReadOnlySpan<int> first = neighbourList.First;
        ReadOnlySpan<int> second = neighbourList.Second[..first.Length];
        for (int pair = 0; pair < first.Length; pair++)
        {
            int i = first[pair];
            int j = second[pair];
            double alongX = x[pair];
            double alongY = y[pair];
            double alongZ = z[pair];
            sumX[i] -= alongX;
            sumY[i] -= alongY;
            sumZ[i] -= alongZ;
            sumX[j] += alongX;
            sumY[j] += alongY;
            sumZ[j] += alongZ;
        }
    }
}
