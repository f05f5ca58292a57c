using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

internal sealed record GasPlan(CountFormulas Lattice, IReadOnlyList<UpdateRule> Rules) : IPlan
{
    public Model Model => Lattice.Model;

    public int Capacity { get; } = Lattice.Model.Get(GasKeys.Capacity);

    public string Stepper => "random-sequential";

    public bool RunsOnGpu => false;

    public bool IsSequential => true;

    public double Unknowns => (double)Grid.Whole.Count * Model.Species.Count;

    public IReadOnlyList<Column> Columns => [.. EventAccumulator.Columns(Rules)];

    private Grid Grid => Lattice.Grid;

    private Shape Shape => new(Grid.Whole.Size, Stencils.Reach(Lattice.Observables));

    public RankLoad Divide(int ranks)
    {
        double entries = SiteStore.Entries(Grid, Model.Species.Count, Capacity);
        if (entries <= Array.MaxLength)
        {
            return new RankLoad(
                $"one lattice of {Grid.Shape(Grid.Whole.Size)} sites",
                1.5 * sizeof(int) * entries + Shape.Bytes(2 * Model.Species.Count + 6)
            );
        }

        throw new InputException(
            Model.Find(GasKeys.Capacity)?.Location ?? Model.Domain.Location,
            $"{Wording.Count(Grid.Whole.Count, "site")} of capacity {Capacity:N0} are too many places to number. Use fewer cells, or a lower solver.capacity."
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new GasSolver(this, new GridBlock(Grid, Grid.Split(1, Shape.Ghosts), Shape, ranks, device, new Scalars()));

    /// <summary>Whether given counts fit can be told only on the whole lattice.</summary>
    public IPlan Sample(long points) =>
        Model.Species.Any(species => species.Count is not null)
            ? this
            : this with
            {
                Lattice = Lattice with { Grid = Grid.Sample(points) },
            };
}
