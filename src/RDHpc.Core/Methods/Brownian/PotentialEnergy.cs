using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Brownian;

/// <summary>The model's potentials for single particles and pairs, in units of kT.</summary>
internal sealed class PotentialEnergy
{
    // Energies are rounded to this, so that their sums are exact in any order, and a term can be taken out again.
    private const double Quantum = 1.0 / (1 << 30);
    private const double Highest = 1 << 12;

    private readonly Model model;
    private readonly ScalarRoutine pair;
    private readonly ScalarRoutine external;
    private readonly double[] slots = new double[5];

    public PotentialEnergy(Model model, Scalars scalars)
    {
        this.model = model;
        double kT = model.Solver.Temperature;
        pair = new ScalarRoutine([OfPairs(model, energy => energy, new Slot(0), new Slot(1)) / kT], scalars);
        Expr potential = Sum(
            model.Species.Select(species => If(Equal(new Slot(4), species.Index), species.Potential, 0))
        );
        external = new ScalarRoutine([potential.Substitute(InSlots) / kT], scalars);
    }

    /// <summary>Puts x, y, z and t in the first four slots.</summary>
    public static Expr? InSlots(Symbol symbol)
    {
        if (symbol is Coordinate(var axis))
        {
            return new Slot(axis);
        }

        if (symbol == RuntimeScalar.Time)
        {
            return new Slot(3);
        }

        return null;
    }

    /// <summary>A function of the potentials, for a pair of some type at some distance.</summary>
    /// <param name="function">
    /// Takes an energy, as an expression of <see cref="Distance.R"/>. It must be linear.
    /// </param>
    public static Expr OfPairs(Model model, Func<Expr, Expr> function, Expr distance, Expr type) =>
        Sum(
            model
                .Potentials.GroupBy(one =>
                    (
                        one.Energy,
                        one.Cutoff,
                        Repeat: PotentialsBetween(model, one.First.Species, one.Second.Species)
                            .TakeWhile(other => !ReferenceEquals(other, one))
                            .Count()
                    )
                )
                .Select(alike =>
                    If(
                        Any(alike.Select(one => Equal(type, PairKernels.TypeOf(one.First.Species, one.Second.Species))))
                            & distance < alike.Key.Cutoff,
                        function(alike.Key.Energy).Substitute(symbol => symbol == Distance.R ? distance : null),
                        0
                    )
                )
        );

    public static IEnumerable<Potential> PotentialsBetween(Model model, int a, int b) =>
        model.Potentials.Where(one =>
            PairKernels.TypeOf(one.First.Species, one.Second.Species) == PairKernels.TypeOf(a, b)
        );

    public void Refresh()
    {
        pair.Refresh();
        external.Refresh();
    }

    public double Pair(int a, int b, double distance)
    {
        slots[0] = distance;
        slots[1] = PairKernels.TypeOf(a, b);
        return pair.Run(slots)[0];
    }

    /// <summary>For sums over partners. A core that has no value at its centre counts as high.</summary>
    public double Term(int a, int b, double distance)
    {
        double energy = Pair(a, b, distance);
        return energy < Highest ? Math.Round(Math.Max(energy, -Highest) / Quantum) * Quantum : Highest;
    }

    public double External(int species, in Point position, double time)
    {
        slots[0] = position.X;
        slots[1] = position.Y;
        slots[2] = position.Z;
        slots[3] = time;
        slots[4] = species;
        return external.Run(slots)[0];
    }

    public BoltzmannDistribution Distances(int[] pairOf, double radius, SimulationBox simulationBox) =>
        new(
            r => Pair(pairOf[0], pairOf[1], r),
            PotentialsBetween(model, pairOf[0], pairOf[1]).Select(one => one.Cutoff),
            radius,
            simulationBox
        );
}
