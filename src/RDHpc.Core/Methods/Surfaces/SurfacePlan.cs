using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

internal sealed record SurfacePlan(CountFormulas Lattice, SurfaceReactions Network) : IPlan
{
    private const double BytesPerMolecule = 220;
    private const double BytesPerSurface = 1e7;

    public Model Model => Lattice.Model;

    public SimulationBox SimulationBox { get; } = new(Lattice.Model.Domain);

    public IReadOnlyList<Residence> Residences { get; } = Lattice.Model.Get(ResidenceKeys.Residences);

    public string Stepper => "green-function";

    public bool RunsOnGpu => false;

    public bool HasParticles => true;

    /// <summary>A molecule's step costs as much as that of many grid points.</summary>
    public double Unknowns => 32 * Molecules + FrameValues;

    public double FrameValues => ParticleOutput.FrameValues(Lattice);

    public IReadOnlyList<Column> Columns =>
        [
            .. Network.Reactions.Select(reaction => new Column($"{reaction.Name}_events")),
            .. Residences.SelectMany(ResidenceTime.Counts),
            .. Residences.Select(residence => new Column($"{residence.Name}_stay", IsRatio: true)),
            .. Network.Bimolecular.Take(1).Select(_ => new Column("crowding", IsRatio: true)),
        ];

    /// <summary>
    /// A rough guess, which takes a membrane to be as large as a section of the box and needs no geometry.
    /// </summary>
    private double Molecules
    {
        get
        {
            if (field == 0)
            {
                double thinnest = SimulationBox.Axes.Min(axis => SimulationBox.Size[axis]);
                field = Model.Species.Sum(species =>
                    species.Count
                    ?? SampledMaximum(species.Initial) * Model.Solver.SystemSize * SimulationBox.Volume / thinnest
                );
            }

            return field;
        }
    }

    /// <summary>The largest value of an expression at some scattered places and times, to size things by.</summary>
    public double SampledMaximum(Expr expression)
    {
        var formula = new PlaceFormula(
            Model.MedianParameters(),
            expression.Substitute(symbol => symbol is RandomDraw or Reduction ? Expr.One : null)
        );
        return Box.OfSize(new(8, 8, 8))
            .Points.Select(
                (index, i) =>
                    formula.At(
                        Point.From(axis =>
                            SimulationBox.Min[axis] + SimulationBox.Size[axis] * (index[axis] + 0.5) / 8
                        ),
                        Model.Time.End * i / 511
                    )[0]
            )
            .Where(double.IsFinite)
            .Append(0)
            .Max();
    }

    public SpatialDecomposition Split(int ranks) => new(SimulationBox, ranks, 0, Model.Domain.Location);

    public RankLoad Divide(int ranks) =>
        new(
            Split(ranks).Description,
            BytesPerSurface * Model.Surfaces.Count
                + (BytesPerMolecule * Molecules + sizeof(double) * 3 * FrameValues) / ranks
        );

    public IReadOnlyList<CalibratedConstants> Calibrate(
        IReadOnlyList<Realisation> cases,
        Realisation run,
        Remarks remarks
    ) => ThreadRanks.Run(1, alone =>
        {
            using var solver = new SurfaceSolver(this, alone, remarks);
            solver.Prepare(cases);
            return solver.Measures;
        });

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new SurfaceSolver(this, ranks, remarks);

    public IPlan Sample(long points) => new SurfacePlan(Lattice with { Grid = Lattice.Grid.Sample(points) }, Network);
}
