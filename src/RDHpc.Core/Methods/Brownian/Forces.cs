using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// The potentials of all particles: their forces, their energy and the pressure. The subdomain must be up to date.
/// </summary>
internal sealed class Forces
{
    private static readonly RuntimeScalar Quantum = new("force quantum");

    private readonly BrownianPlan plan;
    private readonly ParticleSubdomain subdomain;
    private readonly Action? sumForces;
    private readonly Action<Totals>? sumPairs;
    private readonly ListKernel sumParticles;
    private readonly Totals totals = new(Combine.Sum, 2);

    public Forces(BrownianPlan plan, ParticleSubdomain subdomain)
    {
        this.plan = plan;
        this.subdomain = subdomain;
        ParticleStore store = subdomain.Store;
        Model model = plan.Model;
        Expr external = store.AtParticle(store.BySpecies(species => model.Species[species].Potential));
        sumParticles = store.Lists.Compile(
            new Formula
            {
                Terms = [If(store.IsOwn, external, 0), If(store.IsOwn, model.Solver.Temperature, 0)],
                OptimiseForSize = true,
            }
        );
        if (model.Potentials.Count == 0)
        {
            return;
        }

        var pairs = new PairKernels(subdomain);
        Expr r = pairs.Distance;
        Expr repulsion = If(
            r > 0,
            PotentialEnergy.OfPairs(model, energy => -energy.Partial(Distance.R), r, pairs.Type),
            0
        );
        Expr perLength = If(r > 0, repulsion / r, 0);
        Sums = [.. plan.SimulationBox.Axes.Select(axis => store.Lists.Add($"force{axis}"))];
        sumForces = pairs.Forces(
            [.. pairs.Displacement.Select(part => perLength * part)],
            Quantum,
            plan.ForceRange,
            Sums
        );
        sumPairs = pairs.Sums(
            [
                PotentialEnergy.OfPairs(model, energy => energy, r, pairs.Type),
                r * repulsion / plan.SimulationBox.Dimensions,
            ],
            plan.ForceRange
        );
    }

    /// <summary>The force on each particle, along each axis. None without pair potentials.</summary>
    public Lists.Column[] Sums { get; } = [];

    /// <summary>
    /// Chooses the quantum that forces are rounded to. Sums stay exact well past the force that would carry a particle
    /// across the cutoff in one step.
    /// </summary>
    /// <param name="spread">D·Δt of the fastest species.</param>
    public void ChooseQuantum(double spread)
    {
        if (sumForces is not null)
        {
            double largestForce = plan.ForceRange * plan.Model.Solver.Temperature / (spread > 0 ? spread : 1);
            subdomain.Store.Lists.Scalars[Quantum].Value = Math.ScaleB(1, Math.ILogB(largestForce) - 44);
        }
    }

    public void Sum() => sumForces?.Invoke();

    /// <summary>Collective. The pressure is (N·kT + Σ r·F/dimensions)/V.</summary>
    public double[] EnergyAndPressure()
    {
        totals.Clear();
        sumParticles.Run(subdomain.Store.Count, totals);
        sumPairs?.Invoke(totals);
        totals.AllReduce(subdomain.Ranks);
        return [totals[0], totals[1] / plan.SimulationBox.Volume];
    }
}
