using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Kinetics;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// The reaction-diffusion master equation on a lattice: hops move the counts, and reactions change them.
/// </summary>
internal sealed class CountPlan : IPlan
{
    private readonly Func<CountFormulas, IEnumerable<Hop>> hopsOn;
    private readonly string scheme;

    public CountPlan(
        CountFormulas lattice,
        Func<CountFormulas, IEnumerable<Hop>> hopsOn,
        string scheme,
        Remarks remarks
    )
    {
        Lattice = lattice;
        this.hopsOn = hopsOn;
        this.scheme = scheme;
        Hops = [.. hopsOn(lattice)];
        var cell = new ReactionVolume(
            species => CountFormulas.Counts[species.Species],
            lattice.Size,
            expression => lattice.Translate(expression, 3, around: CellReactions.Before),
            lattice.IsContinuous
        );
        ReactionNetwork network = Model.ReactionNetwork;
        Propensities =
        [
            .. network.Propensities(cell).Select(one => one with { Formula = If(lattice.IsInside, one.Formula, 0) }),
        ];

        Reach = Index3.Max(
            Index3.From(axis => axis < Grid.Dimensions ? 1 : 0),
            Stencils.Reach([
                .. Hops.SelectMany(hop => hop.Values),
                .. Propensities.Select(propensity => propensity.Formula),
                .. lattice.Observables,
            ])
        );
        if (!lattice.IsContinuous)
        {
            network.WarnOfNetRates(remarks);
            remarks.NoteUnused("random reactions, which are exact", Model.Find(TimeKeys.Tolerance));
        }
    }

    public CountFormulas Lattice { get; }

    public Model Model => Lattice.Model;

    public Grid Grid => Lattice.Grid;

    public IReadOnlyList<Hop> Hops { get; }

    public IReadOnlyList<Propensity> Propensities { get; }

    /// <summary>
    /// True if time.step is the step itself, and not a bound on it. First passages are then recorded.
    /// </summary>
    public bool IsWalk { get; init; }

    public bool FollowsWalkers { get; init; }

    /// <summary>The species whose first passages are recorded.</summary>
    public IEnumerable<Species> Absorbed =>
        Model.Species.Where(species => IsWalk && !Walls(species).All(wall => wall.IsClosed));

    public string Stepper =>
        (Lattice.IsContinuous, FollowsWalkers) switch
        {
            (true, _) => $"{scheme} (mean)",
            (_, true) => $"{scheme} (walkers)",
            _ => scheme,
        };

    public bool RunsOnGpu => !FollowsWalkers;

    public double Unknowns => (double)Grid.Whole.Count * Model.Species.Count;

    public IReadOnlyList<Column> Columns =>
        [
            .. Absorbed.SelectMany(FirstPassageTimes.Columns),
            .. Model.Species.Where(_ => FollowsWalkers).SelectMany(species => Walkers.Columns(species, Grid)),
        ];

    public int MostMoves => Hops.Select(hop => hop.Moves.Count).DefaultIfEmpty().Max();

    private Index3 Reach { get; }

    public IEnumerable<BoundaryCondition> Walls(Species species) =>
        Model.Domain.Region is null ? species.Boundaries : species.Boundaries.Append(species.Cut);

    public RankLoad Divide(int ranks)
    {
        Partition partition = Grid.Split(ranks, Reach);
        double walkers = FollowsWalkers
            ? Model.Species.Sum(species => Walkers.Bytes(species, Grid, species.Count ?? 0, ranks))
            : 0;
        return new RankLoad(
            Grid.Describe(partition),
            walkers
                + new Shape(partition.LargestBlock, Reach).Bytes(
                    2 * Model.Species.Count + MostMoves + 1 + CellReactions.ScratchFields
                )
        );
    }

    public GridBlock CreateBlock(Communicator ranks, Device device)
    {
        Partition partition = Grid.Split(ranks.Size, Reach);
        return new GridBlock(Grid, partition, new Shape(partition.LargestBlock, Reach), ranks, device, new Scalars());
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new CountSolver(this, ranks, device, remarks);

    public IPlan Sample(long points) =>
        new CountPlan(Lattice with { Grid = Grid.Sample(points) }, hopsOn, scheme, new Remarks()) { IsWalk = IsWalk };
}
