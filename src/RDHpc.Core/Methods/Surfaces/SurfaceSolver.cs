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
    private readonly Walker walker;
    private readonly Population population;
    private readonly ParticleLimit limit;
    private readonly Stays[] stays;
    private readonly Curvature curvature;
    private readonly SurfaceStepper stepper;
    private readonly Lazy<GlobalArray[]> drawings;
    private Encounter[] encounters = [];

    public SurfaceSolver(SurfacePlan plan, Communicator ranks, Remarks remarks)
        : base(
            plan,
            plan.Lattice,
            plan.Space,
            plan.Split(ranks.Size),
            ranks,
            plan.Model.Residences.Select(one => (Stays.ColumnOf(one), 1))
        )
    {
        Scene scene = ContactFit.Arrange(Model, plan.Space);
        this.plan = plan;
        this.remarks = remarks;
        walker = new(plan, scene);
        limit = new(Model, Neighbours);
        population = new(Model, (species, density) =>
            new AreaSpread(scene, plan.Space, species, density, Scalars, site => walker.Allows(species.Index, site))
        );
        stays =
        [
            .. Model.Residences.Select(residence => new Stays(
                residence,
                plan.Chemistry.SurfaceOf(residence.Species[0]),
                Store,
                scene,
                Output
            )),
        ];
        curvature = new(Model, walker, remarks);
        stepper = new(plan, Neighbours, walker, stays, Output, limit) { Length = Model.Time.Step ?? Model.NaturalStep };
        drawings = new(() =>
            [
                .. scene
                    .Membranes.Zip(scene.Covers, (membrane, cover) =>
                        SurfaceNet.Arrays(membrane, cover, plan.Space, ranks.IsRoot)
                    )
                    .SelectMany(pair => pair),
            ]
        );
    }

    public override IReadOnlyList<GlobalArray> Geometry =>
        [.. base.Geometry, .. Model.Output.Frames ? drawings.Value : []];

    /// <summary>The step, and the areas and gaps. It comes after <see cref="Prepare"/>.</summary>
    public IReadOnlyList<CalibratedConstants> Measures =>
        field ??= [
            new("time", [("step", stepper.Length)]),
            .. Model.Surfaces.Select(
                (surface, own) =>
                    new CalibratedConstants(
                        $"surfaces.{surface.Name}",
                        [
                            ("area", walker.Scene.Covers[own].Patches.Sum(patch => patch.Area)),
                            ("radius_of_curvature", curvature.Bends[own].Radius),
                            .. from pair in walker.Scene.Pairs
                            where pair.Own == own
                            select (
                                $"gap_to_{Model.Surfaces[pair.Other].Name}",
                                walker.Scene.Narrowest(own, pair.Other, _ => true)?.Gap ?? double.PositiveInfinity
                            ),
                        ]
                    )
            ),
            .. Model.Residences.Zip(stays, (residence, one) =>
                new CalibratedConstants($"residences.{residence.Name}", [("area", one.Area())])
            ),
        ];

    protected override FixedStepper Engine => stepper;

    protected override IEnumerable<long[]> Tallies =>
        [stepper.Events, stepper.PairSteps, .. stays.Select(one => one.Tally)];

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        stepper.Length = Model.Time.Step
            ?? Model.NaturalStep / Math.Ceiling(Model.NaturalStep / Math.Min(cases.Min(Longest), Model.NaturalStep));
        if (plan.Chemistry.Meetings.Length + stays.Length > 0)
        {
            Model.RequireWholeSteps("Pairs and stays need steps of one length", stepper.Length);
        }

        foreach (Realisation one in cases)
        {
            Tune(one);
            curvature.Review(stepper.Length, encounters);
        }

        foreach (
            Residence empty in Model.Residences.Where((_, i) => Measures[^(stays.Length - i)].Values[0].Value == 0)
        )
        {
            remarks.Warn(
                $"residence {empty.Name}",
                $"{empty.Settings.KeyLocation}: The region of {empty.Name} is empty, so nothing will stay there."
            );
        }

        return
        [
            StepFact,
            new("molecules", $"{population.Total:N0} at the start"),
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
        long[] events = Pooled(stepper.Events);
        long[] pairSteps = Pooled(stepper.PairSteps);
        (IEnumerable<double> Counts, Ratio Stay)[] residences = [.. stays.Select(one => one.Read(Pooled(one.Tally)))];
        Array.Clear(stepper.Events);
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
                .. residences.Select(one => one.Stay),
                .. encounters.Take(1).Select(_ => new Ratio(pairSteps[0], pairSteps[1])),
            ]
        );
    }

    protected override void Refresh()
    {
        Meet();
        foreach (Encounter encounter in encounters)
        {
            plan.Space.RequireInSight(
                encounter.Range,
                "The range of this pair, radius + 4·√(2DΔt),",
                plan.Chemistry.Pathways[encounter.Meeting.Pathway].Location
            );
        }

        population.Refresh();
        limit.Refresh(population.Total);
        stepper.Refresh(encounters);
    }

    protected override void Begin(ulong key)
    {
        population.Place(Neighbours, key);
        limit.Start();
        stepper.Start(key);
    }

    private void Meet()
    {
        walker.Refresh(Scalars);
        encounters =
        [
            .. plan.Chemistry.Meetings.Select(meeting =>
                Encounter.Of(meeting, plan.Chemistry, walker, Scalars, stepper.Length)
            ),
        ];
    }

    /// <summary>A step that suits the curvature and the rates, and leaves about a tenth of the pairs crowded.</summary>
    private double Longest(Realisation realisation)
    {
        Model.SetParameters(Scalars, realisation);
        Meet();
        population.Refresh();
        IEnumerable<double> rates = plan
            .Chemistry.Pathways.Where(pathway => pathway.Order == 1)
            .Select(pathway => plan.Typical(pathway.OwnRate));
        return Model
            .Species.Select(species => curvature.Longest([species.Index]))
            .Concat(encounters.Select(ForPairs))
            .Append(0.02 / rates.Sum())
            .Min();

        double ForPairs(Encounter pair)
        {
            int[] both = [pair.First, pair.Second];
            double density = both.Sum(species =>
                population.Means[species]
                / walker.Scene.Covers[walker[species].Surface].Patches.Sum(patch => patch.Area)
            );
            double reach = Math.Min(Math.Sqrt(0.1 / (Math.PI * density)), plan.Space.LongestRange) - pair.Radius;
            return Math.Min(
                curvature.Longest(both),
                stepper.Length * Math.Pow(Math.Max(reach, pair.Radius / 2) / (PairTable.Reach * pair.Spread), 2)
            );
        }
    }
}
