using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Spectral;

/// <param name="UsesDifferences">Takes the symbol of the three-point Laplacian in place of −k².</param>
/// <param name="Dealiases">Drops the upper third of the modes of the reactions.</param>
internal sealed record SpectralPlan(Model Model, Grid Grid, Stepping Stepping, bool UsesDifferences, bool Dealiases)
    : IPlan
{
    // The buffers of each species' two transforms, and a short Krylov basis.
    public const int SolverVectors = 30;

    // The state, its rate and spectrum, and the buffers of the transposes.
    private const int FixedFields = 10;

    public string Stepper => Stepping.Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Grid.Whole.Count * Model.Species.Count;

    public TrigonometricBasis[] BasesOf(Species species) =>
        [
            .. Grid.Axes.Select(axis => new TrigonometricBasis(
                Grid[axis],
                IsZero(species, new(axis, false)),
                IsZero(species, new(axis, true))
            )),
        ];

    /// <summary>Whole rows if there are enough of them, which saves a transpose.</summary>
    public Partition Split(int ranks)
    {
        Partition rows = Transpose.Along(0, Grid.Whole.Size, ranks);
        return rows.Ranks == ranks ? rows : Grid.Split(ranks, default);
    }

    /// <summary>Nodes on a wall with the value 0 hold no mode.</summary>
    public Expr IsDirichlet(Species species) =>
        Formulas.Any(Grid.Walls.Where(side => Grid[side.Axis].HasWallNodes && IsZero(species, side)).Select(Grid.IsAt));

    /// <summary>A rank's block, with memory for the state.</summary>
    public GridBlock CreateBlock(Communicator ranks, Device device)
    {
        Partition partition = Split(ranks.Size);
        var block = new GridBlock(
            Grid,
            partition,
            new Shape(partition.LargestBlock, default),
            ranks,
            device,
            new Scalars()
        );
        block.Workspace.Allocate(RateEquations.State, Model.Species.Count);
        return block;
    }

    public RankLoad Divide(int ranks)
    {
        Partition partition = Split(ranks);
        return new RankLoad(
            Grid.Describe(partition),
            new Shape(Grid.Dimensions == 1 ? Grid.Whole.Size : partition.LargestBlock, default).Bytes(
                Fields() * Model.Species.Count
            )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new SpectralSolver(this, new SpectralSemidiscretization(this, CreateBlock(ranks, device)), remarks);

    public IPlan Sample(long points) => this with { Grid = Grid.Sample(Math.Min(points, 1 << 15)) };

    private static bool IsZero(Species species, Side side) => species.Boundaries[side.Index] is Dirichlet;

    /// <summary>For each species. An exponential scheme has a spectrum for each stage, and a table for each weight.</summary>
    private int Fields() =>
        Stepping.Scheme switch
        {
            ExponentialScheme { Tableau.Stages: var stages } => FixedFields
                + stages.Length
                + stages.Sum(stage => stage.Terms.Count()),
            { IsImplicit: true } scheme => scheme.Vectors + SolverVectors,
            var scheme => scheme.Vectors + FixedFields,
        };
}
