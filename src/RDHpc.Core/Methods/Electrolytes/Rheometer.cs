using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// Measures a model's fluid in small boxes of its own. The viscosity comes from a shear wave that a force keeps up. The
/// wall's constants come from a slit with Poiseuille flow along x and Couette flow along y: their profiles reach 0 at
/// P and C from the middle, and P² = z_B² + 2b·z_B, C = z_B + b.
/// </summary>
internal sealed class Rheometer
{
    private const double Across = 6;
    private const double Wavelength = 20;
    private const double HalfSlit = 5;
    private const double LongestSlip = 30;
    private const int UsualRuns = 8;
    private const int Bins = 40;

    private static readonly Expr Z = new Coordinate(2);

    private readonly CondiffPlan plan;
    private readonly Realisation realisation;
    private readonly Remarks remarks;
    private readonly double density;
    private readonly double step;
    private readonly double speed;
    private readonly SampledWall[] walls;

    public Rheometer(CondiffPlan plan, Realisation realisation, Remarks remarks)
    {
        this.plan = plan;
        this.realisation = realisation;
        this.remarks = remarks;
        speed = Math.Sqrt(plan.Model.Solver.Temperature);
        (double Density, SampledWall[] Walls, double Step) prepared = ThreadRanks.Run(1, alone =>
        {
            using var solver = new CondiffSolver(plan, alone, remarks);
            solver.Prepare([realisation]);
            return (solver.FluidDensity, solver.Walls, solver.Step);
        });
        density = prepared.Density;
        walls = prepared.Walls;
        step = prepared.Step;
    }

    private Model Model => plan.Model;

    public IReadOnlyList<CalibratedConstants> Measure()
    {
        if (Model.Ensemble.Runs == 1)
        {
            remarks.Note("A standard error needs two runs, so two are made although ensemble.runs is 1.");
        }

        var parameters = new Scalars();
        Model.SetParameters(parameters, realisation);
        double friction = parameters.Evaluate(plan.Friction);
        if (!(friction > 0))
        {
            throw new InputException(
                plan.Fluid.LocationOf(FluidKeys.Friction),
                "Without friction the fluid has no viscosity to measure. Give it some."
            );
        }

        // Kinetic theory gives a first guess, and one short run a better one.
        double guess =
            45 * speed * speed / (4 * Math.PI * friction) + 2 * Math.PI * friction * density * density / 1575;
        double[] viscosities = Viscosities(Viscosities(guess, runs: 2, duration: 1).Mean(), Runs, duration: 3);
        List<CalibratedConstants> tables =
        [
            new("time", [("step", step)]),
            new(
                "fluid",
                [
                    ("density", density),
                    ("viscosity", viscosities.Mean()),
                    ("viscosity_se", viscosities.StandardDeviation() / Math.Sqrt(Runs)),
                ]
            ),
        ];
        foreach (var alike in walls.GroupBy(wall => wall.Friction.Maximum))
        {
            if (alike.Any(wall => wall.Friction.Minimum != alike.Key))
            {
                remarks.Note(
                    $"The friction varies along the wall. Its largest value, {Wording.Number(alike.Key)}, is measured; for another, set walls.friction."
                );
            }

            (string, double)[] values = Wall(alike.Key, viscosities, alike.First().Side.Axis);
            tables.AddRange(
                alike.Count() == walls.Length
                    ? [new("walls", values)]
                    : alike.Select(wall => new CalibratedConstants($"walls.{wall.Side}", values))
            );
        }

        return tables;
    }

    private int Runs => (int)Math.Clamp(Model.Ensemble.Runs ?? UsualRuns, 2, int.MaxValue);

    /// <param name="duration">In times of relaxation.</param>
    private double[] Viscosities(double guess, int runs, double duration)
    {
        const double k = 2 * Math.PI / Wavelength;
        double relaxation = density / (guess * k * k);
        double force = speed / relaxation;

        // A uniform force would follow from uneven numbers in the two halves. It moves all alike, and drops out of the
        // fit.
        CondiffPlan wave = TestBox(
            Wavelength / 2,
            [],
            [force * Formulas.Sin(k * Z), 0, 0],
            [speed * Formulas.Sin(k * Z), 0, 0],
            relaxation,
            duration * relaxation
        );
        return Run(wave, runs, first: 0, Viscosity);

        // Stokes's equation gives the amplitude ρf/(ηk²). Averaging over a bin lowers it by the factor sinc(1/bins).
        double Viscosity(ProfileAccumulator profile)
        {
            double halfAmplitude = Enumerable
                .Range(0, Bins)
                .Average(bin => profile.Velocity(0, bin) * Math.Sin(k * profile.Centre(2, bin)));
            return density * force / (k * k * 2 * halfAmplitude) * Trig.Sinc(1.0 / Bins);
        }
    }

    private (string, double)[] Wall(double friction, double[] viscosities, int axis)
    {
        const double contact = HalfSlit - SoftWalls.Contact;
        double viscosity = viscosities.Mean();
        double slip = SoftWalls.SlipLength(friction, density, viscosities.Mean());
        if (slip > LongestSlip)
        {
            remarks.Note(
                $"With a friction of {Wording.Number(friction)} the flow would take too long to settle, so only the predicted slip length is given."
            );
            return [("friction", friction), ("predicted_slip_length", slip)];
        }

        double reach = contact * (contact + 2 * slip);
        double relaxation = density / viscosity * reach / 2;
        double force = 1.5 * speed / relaxation;
        double drag = 1.5 * speed;
        SoftWall[] sides =
        [
            .. Side.Of(2)
                .Select(side =>
                    plan.Walls[0] with
                    {
                        Side = side,
                        Charge = 0,
                        Friction = friction,
                        Velocity = [0, side.Outward * drag, 0],
                    }
                ),
        ];
        CondiffPlan slit = TestBox(
            HalfSlit,
            sides,
            [force, 0, 0],
            [1.5 * speed * (1 - Z * Z / reach), drag * Z / (contact + slip), 0],
            1.5 * relaxation,
            6 * relaxation
        );
        (double Centre, double Slope)[] flows = Run(slit, Runs, first: Runs, profile =>
        {
            int[] bulk =
            [
                .. Enumerable
                    .Range(0, Bins)
                    .Where(bin => Math.Abs(profile.Centre(2, bin)) < HalfSlit - SoftWalls.Layer),
            ];
            double[] zs = [.. bulk.Select(bin => profile.Centre(2, bin))];
            return (
                bulk.Average(bin => profile.Velocity(0, bin))
                    / bulk.Average(bin => profile.Concentration(slit.Fluid, bin)),
                Fit.Line(zs, [.. bulk.Select(bin => profile.Velocity(1, bin))]).B
            );
        });

        // The errors are the jackknife's: each run is left out in turn.
        double[][] partial = [.. Enumerable.Range(0, Runs).Select(Constants)];
        double[] whole = Constants(-1);
        return
        [
            ("friction", friction),
            ("predicted_slip_length", slip),
            .. ((string[])["slip_length", "hydrodynamic_boundary", "no_slip_plane"]).SelectMany(
                (name, i) =>
                    new[]
                    {
                        (name, whole[i]),
                        (
                            $"{name}_se",
                            partial.Select(values => values[i]).PopulationStandardDeviation() * Math.Sqrt(Runs - 1)
                        ),
                    }
            ),
        ];

        // Lengths are from the middle of the model's own slit. Noise can put C below P, which no slip length explains.
        double[] Constants(int without)
        {
            double couette = drag / Mean(flows.Select(flow => flow.Slope));
            double poiseuille =
                2 * Mean(viscosities) * Mean(flows.Select(flow => flow.Centre)) / force
                + Math.Pow(HalfSlit - SoftWalls.Layer, 2) / 3;
            double length = Math.Sqrt(Math.Max(couette * couette - poiseuille, 0));
            double shift = plan.SimulationBox.Size[axis] / 2 - HalfSlit;
            return [length, couette - length + shift, couette + shift];

            double Mean(IEnumerable<double> values) => values.Where((_, run) => run != without).Average();
        }
    }

    /// <summary>The model's fluid alone, with one profile along z.</summary>
    private CondiffPlan TestBox(
        double half,
        SoftWall[] sides,
        Expr[] force,
        Expr[] start,
        double settling,
        double duration
    )
    {
        var lateral = new DomainAxis(0, Math.Max(Across, 2 * plan.Range), 1, Centering.Cell, Periodic: true);
        var symbol = new Concentration(0, plan.Fluid.Name);
        Model fluidAlone = Model with
        {
            Domain = new(
                [lateral, lateral, new(-half, half, 1, Centering.Cell, Periodic: sides is [])],
                Model.Domain.Location
            ),
            Species =
            [
                plan.Fluid with
                {
                    Symbol = symbol,
                    Initial = density,
                    Count = null,
                    Position = null,
                    Terms = [],
                },
            ],
            Potentials = [.. Model.Potentials.Select(potential => potential with { First = symbol, Second = symbol })],

            Histograms = [],
            Observables = [],
            Time = Model.Time with { Step = step, End = step * Math.Ceiling((settling + duration) / step) },
        };
        return new CondiffPlan(new CountFormulas(fluidAlone))
        {
            FluidForce = force,
            InitialVelocity = start,
            Walls = sides,
            Profiles = [new("flow", [2], [Bins], settling, plan.Fluid.Section)],
        };
    }

    /// <summary>Independent runs, dealt to all cores.</summary>
    private T[] Run<T>(CondiffPlan box, int runs, int first, Func<ProfileAccumulator, T> read)
    {
        var results = new T[runs];
        return ThreadRanks.Run(Math.Min(runs, Environment.ProcessorCount), ranks =>
        {
            using Communicator alone = ranks.Split(ranks.Rank);
            ranks.FailTogether(() =>
            {
                using var solver = new CondiffSolver(box, alone, new Remarks());
                for (int run = ranks.Rank; run < runs; run += ranks.Size)
                {
                    solver.Start(realisation with { Run = first + run });
                    solver.Advance(box.Model.Time.End, long.MaxValue, holdBack: false);
                    results[run] = read(solver.Profiles[0]);
                }
            });
            return results;
        });
    }
}
