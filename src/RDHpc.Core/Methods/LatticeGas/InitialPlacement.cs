using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// Puts the first particles on the lattice. Even densities and given counts are placed one by one, on sites that are
/// not full. That would flatten a profile, so uneven densities are rounded site by site.
/// </summary>
internal sealed class InitialPlacement
{
    private const double Rounding = 1e-9;

    private readonly GasPlan plan;
    private readonly GridBlock block;
    private readonly SiteStore store;
    private readonly Sweep[] meanSweeps;
    private readonly int[] siteAt;

    // For each species the mean count of each site, and last whether the site is inside.
    private readonly double[][] expected;
    private readonly SumTree tree;
    private RandomStream random;

    public InitialPlacement(GasPlan plan, GridBlock block, SiteStore store)
    {
        this.plan = plan;
        this.block = block;
        this.store = store;
        IEnumerable<Expr> values = plan.Model.Species.Select(plan.Lattice.Expected).Append(plan.Lattice.IsInside);
        meanSweeps =
        [
            .. values.Select(value => new Sweep(
                block,
                new Formula { Assignments = [new(GasSolver.Scratch[0], value)], OptimiseForSize = true }
            )),
        ];
        siteAt = [.. Enumerable.Range(0, (int)block.Owned.Count).Select(point => store.At(block.Owned.Point(point)))];
        expected = [.. meanSweeps.Select(_ => new double[siteAt.Length])];
        tree = new SumTree(siteAt.Length);
    }

    /// <summary>The sites that are no obstacles.</summary>
    public int OpenSites { get; private set; }

    public void Run(ulong key)
    {
        random = new RandomStream(key, StableHash.Of("placement"));
        foreach ((Sweep sweep, double[] values) in meanSweeps.Zip(expected))
        {
            sweep.Run();
            block.Workspace[GasSolver.Scratch].Field.Read(0, block.Owned, values);
        }

        int[] open = [.. siteAt.Where((_, point) => expected[^1][point] != 0)];
        store.Reset(open, sitesAct: plan.Rules.Any(rule => rule.Order == 0));
        OpenSites = open.Length;
        Species[] dense = [.. plan.Model.Species.Where(species => species.Count is null)];
        Check(dense);
        bool isEven = dense.All(IsEven);
        if (!isEven)
        {
            RoundEachSite(dense);
        }

        // The species with the fewest sites to choose from goes first, so that the others do not fill them.
        IEnumerable<Species> counted = plan
            .Model.Species.Except(dense)
            .OrderBy(one => expected[one.Index].Count(weight => weight > 0));
        foreach (Species species in counted)
        {
            CountFormulas.RequireRoomFor(species, expected[species.Index].Sum());
            Scatter(species, species.Count!.Value);
        }

        if (isEven)
        {
            var rounding = new SystematicRounding(random.NextUniform());
            foreach (Species species in dense)
            {
                Scatter(species, rounding.Next(expected[species.Index].Max() * OpenSites));
            }
        }
    }

    private bool IsEven(Species species)
    {
        double most = expected[species.Index].Max();
        return expected[species.Index].Count(mean => mean == most) >= OpenSites;
    }

    private void Check(Species[] dense)
    {
        Species[] all = [.. plan.Model.Species];
        for (int point = 0; point < siteAt.Length; point++)
        {
            double together = 0;
            foreach (Species species in all)
            {
                double mean = expected[species.Index][point];
                together += species.Count is null ? mean : 0;
                if (!(mean >= 0 && double.IsFinite(mean)) || together > plan.Capacity * (1 + Rounding))
                {
                    string place = FiniteChecks.Place(block, block.Owned.Point(point));
                    throw new InputException(
                        species.LocationOf(SpeciesKeys.Initial),
                        mean >= 0 && double.IsFinite(mean)
                            ? $"The lattice is overfull{place}: {Wording.Number(dense.Sum(one => expected[one.Index][point]))} particles start on a site "
                                + $"that holds {plan.Capacity}. Lower the initial values, or raise solver.capacity."
                            : CountLimits.Describe(species, mean, $"at the start{place}")
                    );
                }
            }
        }
    }

    private void RoundEachSite(Species[] dense)
    {
        for (int point = 0; point < siteAt.Length; point++)
        {
            var rounding = new SystematicRounding(random.NextUniform());
            foreach (Species species in dense)
            {
                for (long left = rounding.Next(expected[species.Index][point]); left > 0; left--)
                {
                    store.Sites.Add(siteAt[point], species.Index);
                }
            }
        }
    }

    private void Scatter(Species species, long count)
    {
        tree.Fill(point => store.Sites.HasRoom(siteAt[point]) ? expected[species.Index][point] : 0);
        for (long placed = 0; placed < count; placed++)
        {
            if (!(tree.Total > 0))
            {
                throw new InputException(
                    species.LocationOf(species.Count is null ? SpeciesKeys.Initial : SpeciesKeys.Count),
                    $"The lattice is overfull: there is room for {placed:N0} of the {Wording.Count(count, "particle")} of {species.Name}. "
                        + "Place fewer, spread them wider, or raise solver.capacity."
                );
            }

            int point = tree.Find(random.NextUniform());
            store.Sites.Add(siteAt[point], species.Index);
            if (!store.Sites.HasRoom(siteAt[point]))
            {
                tree.Remove(point);
            }
        }
    }

    /// <summary>
    /// Rounds the cumulative sum of some means with one uniform number. That keeps each mean, and the sum never passes
    /// a whole bound such as the capacity.
    /// </summary>
    private struct SystematicRounding(double uniform)
    {
        private double sum;

        public long Next(double mean)
        {
            long before = RoundedSum();
            sum += mean;
            return RoundedSum() - before;
        }

        private readonly long RoundedSum() =>
            (long)(Math.Abs(sum - Math.Round(sum)) <= Rounding * sum ? Math.Round(sum) : sum + uniform);
    }
}
