using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Particles;
using RDHpc.Storage;

namespace RDHpc.Methods.Surfaces;

/// <summary>One rank's molecules. Every rank holds all membranes.</summary>
internal sealed class SurfaceSolver : ParticleSolver
{
    // Past this share of pair steps with a third partner in range, reactions are missed by some per cent.
    private const double Crowded = 0.3;
    private const double EnoughPairSteps = 1000;

    private readonly SurfacePlan plan;
    private readonly Remarks remarks;
    private readonly MembraneWalk walk;
    private readonly InitialParticles initialParticles;
    private readonly ParticleLimit limit;
    private readonly ResidenceTime[] residenceTimes;
    private readonly CurvatureCheck curvature;
    private readonly SurfaceStepper stepper;
    private readonly Lazy<GlobalArray[]> triangulations;
    private Encounter[] encounters = [];

    public SurfaceSolver(SurfacePlan plan, Communicator ranks, Remarks remarks)
        : base(
            plan,
            plan.Lattice,
            plan.SimulationBox,
            plan.Split(ranks.Size),
            ranks,
            plan.Residences.Select(one => (ResidenceTime.ColumnOf(one), 1))
        )
    {
        MembraneGeometry geometry = ContactFit.Arrange(Model, plan.SimulationBox);
        this.plan = plan;
        this.remarks = remarks;
        walk = new(plan, geometry);
        limit = new(Model, Subdomain);
        initialParticles = new(Model, (species, density) =>
            new SurfaceSampler(geometry, plan.SimulationBox, species, density, Scalars, point =>
                walk.Allows(species.Index, point)
            )
        );
        residenceTimes =
        [
            .. plan.Residences.Select(residence => new ResidenceTime(
                residence,
                plan.Network.SurfaceOf(residence.Species[0]),
                Store,
                geometry,
                Output
            )),
        ];
        curvature = new(Model, walk, remarks);
        stepper = new(plan, Subdomain, walk, residenceTimes, Output, limit)
        {
            Length = Model.Time.Step ?? Model.NaturalStep,
        };
        triangulations = new(() =>
            [
                .. geometry
                    .Membranes.Zip(geometry.Bands, (membrane, band) =>
                        SurfaceNet.Arrays(membrane, band, plan.SimulationBox, ranks.IsRoot)
                    )
                    .SelectMany(pair => pair),
            ]
        );
    }

    public override IReadOnlyList<GlobalArray> Geometry =>
        [.. base.Geometry, .. Model.Output.Frames ? triangulations.Value : []];

    /// <summary>The step, and the areas and gaps. It comes after <see cref="Prepare"/>.</summary>
    public IReadOnlyList<CalibratedConstants> Measures =>
        field ??= [
            new("time", [("step", stepper.Length)]),
            .. Model.Surfaces.Select(
                (surface, own) =>
                    new CalibratedConstants(
                        $"surfaces.{surface.Name}",
                        [
                            ("area", walk.Geometry.Bands[own].Quadrature.Sum(node => node.Area)),
                            ("radius_of_curvature", curvature.SharpestBends[own].Radius),
                            .. from pair in walk.Geometry.Pairs
                            where pair.Own == own
                            select (
                                $"gap_to_{Model.Surfaces[pair.Other].Name}",
                                walk.Geometry.Narrowest(own, pair.Other, _ => true)?.Gap ?? double.PositiveInfinity
                            ),
                        ]
                    )
            ),
            .. plan.Residences.Zip(residenceTimes, (residence, one) =>
                new CalibratedConstants($"residences.{residence.Name}", [("area", one.Area())])
            ),
        ];

    protected override FixedStepLoop TimeStepper => stepper;

    protected override IEnumerable<long[]> CounterArrays =>
        [stepper.EventCounts, stepper.PairSteps, .. residenceTimes.Select(one => one.Counters)];

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        stepper.Length = Model.Time.Step
            ?? Model.NaturalStep
                / Math.Ceiling(Model.NaturalStep / Math.Min(cases.Min(LongestStep), Model.NaturalStep));
        if (plan.Network.Bimolecular.Length + residenceTimes.Length > 0)
        {
            Model.RequireWholeSteps("Pairs and stays need steps of one length", stepper.Length);
        }

        foreach (Realisation one in cases)
        {
            UseParameters(one);
            curvature.Review(stepper.Length, encounters);
        }

        IEnumerable<CalibratedConstants> regions = Measures.TakeLast(residenceTimes.Length);
        foreach (
            Residence empty in plan
                .Residences.Zip(regions)
                .Where(one => one.Second.Values[0].Value == 0)
                .Select(one => one.First)
        )
        {
            remarks.Warn(
                $"residence {empty.Name}",
                $"{empty.Section.KeyLocation}: The region of {empty.Name} is empty, so nothing will stay there."
            );
        }

        return
        [
            StepSummary,
            new("molecules", $"{initialParticles.Total:N0} at the start"),
            .. Measures
                .Skip(1)
                .Select(table => new SummaryLine(
                    table.Name.Split('.')[1],
                    string.Join(
                        ", ",
                        table.Values.Select(one =>
                            $"{one.Key.Replace("_of_", " of ").Replace("gap_to_", "gap to ")} {Wording.Number(one.Value, 4)}"
                        )
                    )
                )),
        ];
    }

    public override ReadOnlySpan<double> Observe()
    {
        long[] events = SumOverRanks(stepper.EventCounts);
        long[] pairSteps = SumOverRanks(stepper.PairSteps);
        (IEnumerable<double> Counts, Ratio MeanTime)[] residences =
        [
            .. residenceTimes.Select(one => one.Read(SumOverRanks(one.Counters))),
        ];
        Array.Clear(stepper.EventCounts);
        if (pairSteps[1] >= EnoughPairSteps && pairSteps[0] > Crowded * pairSteps[1])
        {
            remarks.Warn(
                "crowding",
                $"By t = {Wording.Number(Time)}, {100.0 * pairSteps[0] / pairSteps[1]:F0} % of the pair steps had a third partner in range. Such crowding breaks "
                    + "the assumption of isolated pairs, and reactions are missed. Give a shorter time.step."
            );
        }

        return Ratio.Row(
            [
                .. Output.Observe(Time),
                .. events.Select(count => (double)count),
                .. residences.SelectMany(one => one.Counts),
            ],
            [
                .. residences.Select(one => one.MeanTime),
                .. encounters.Take(1).Select(_ => new Ratio(pairSteps[0], pairSteps[1])),
            ]
        );
    }

    protected override void Refresh()
    {
        CreateEncounters();
        foreach (Encounter encounter in encounters)
        {
            plan.SimulationBox.RequireMinimumImage(
                encounter.Range,
                "The range of this pair, radius + 4·√(2DΔt),",
                plan.Network.Reactions[encounter.Bimolecular.Reaction].Location
            );
        }

        initialParticles.Refresh();
        limit.Refresh(initialParticles.Total);
        stepper.Refresh(encounters);
    }

    protected override void Begin(ulong key)
    {
        initialParticles.Place(Subdomain, key);
        limit.Start();
        stepper.Start(key);
    }

    private void CreateEncounters()
    {
        walk.Refresh(Scalars);
        encounters =
        [
            .. plan.Network.Bimolecular.Select(bimolecular =>
                Encounter.Of(bimolecular, plan.Network, walk, Scalars, stepper.Length)
            ),
        ];
    }

    /// <summary>A step that suits the curvature and the rates, and leaves about a tenth of the pairs crowded.</summary>
    private double LongestStep(Realisation realisation)
    {
        Model.SetParameters(Scalars, realisation);
        CreateEncounters();
        initialParticles.Refresh();
        IEnumerable<double> rates = plan
            .Network.Reactions.Where(reaction => reaction.Order == 1)
            .Select(reaction => plan.SampledMaximum(reaction.SpontaneousRate));
        return Model
            .Species.Select(species => curvature.LongestStep([species.Index]))
            .Concat(encounters.Select(ForPairs))
            .Append(0.02 / rates.Sum())
            .Min();

        double ForPairs(Encounter pair)
        {
            int[] both = [pair.First, pair.Second];
            double density = both.Sum(species =>
                initialParticles.Means[species]
                / walk.Geometry.Bands[walk[species].Surface].Quadrature.Sum(node => node.Area)
            );
            double reach =
                Math.Min(Math.Sqrt(0.1 / (Math.PI * density)), plan.SimulationBox.LongestRange) - pair.Radius;
            return Math.Min(
                curvature.LongestStep(both),
                stepper.Length * Math.Pow(Math.Max(reach, pair.Radius / 2) / (PairTable.Reach * pair.RmsStep), 2)
            );
        }
    }
}
