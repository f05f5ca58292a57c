using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// The order of a step: the moves, the forces with the velocities halfway, the second kick, and the samples.
/// </summary>
/// <param name="coupling">Null without ions.</param>
internal sealed class CondiffStepper(
    CondiffPlan plan,
    ParticleSubdomain subdomain,
    Lazy<IonFluidCoupling>? coupling,
    FlowAccumulator flowAccumulator,
    ProfileAccumulator[] profiles
) : FixedStepLoop
{
    private readonly DpdKernels kernels = new(plan, subdomain);
    private IReadOnlyList<double> counts = [];

    /// <summary>Collective. Comes after the particles are placed.</summary>
    /// <param name="numbers">Of each species.</param>
    public void Start(IReadOnlyList<double> numbers)
    {
        counts = numbers;
        Reset();
        kernels.Refresh(Length);
        kernels.Thermalise(numbers[plan.Fluid.Index]);
        ComputeForcesAndKick(step: 0, time: 0, kick: 0);
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = base.Advance(target, mostSteps, holdBack);
        long[] speciesCounts = subdomain.Store.CountBySpecies();
        subdomain.Ranks.AllReduce(speciesCounts, Combine.Sum);
        if (
            plan.Model.Species.FirstOrDefault(species => speciesCounts[species.Index] < counts[species.Index]) is
            { } lost
        )
        {
            throw new RunException(
                $"{plan.Model.StepLocation()}: By t = {Wording.Number(Time)}, "
                    + $"{Wording.Count((long)counts[lost.Index] - speciesCounts[lost.Index], "particle")} of {lost.Name} had {(plan.Walls.Count > 0 ? "been lost through a wall, or " : "")}"
                    + "reached no finite speed. Give a shorter time.step or weaker forces, and keep them finite."
            );
        }

        return progress;
    }

    protected override void Take(double from, double length, double to)
    {
        kernels.Move(Steps);
        ComputeForcesAndKick(Steps + 1, to, length / 2);
    }

    private void ComputeForcesAndKick(long step, double time, double kick)
    {
        kernels.SumPairForces(step, time);
        if (coupling is not null)
        {
            coupling.Value.InterpolateToIons();
            kernels.ComputeIonForces();
            coupling.Value.TransferToFluid();
        }

        kernels.SumForcesAndKick(kick);
        flowAccumulator.Sample();
        foreach (ProfileAccumulator profile in profiles)
        {
            profile.Sample(time);
        }
    }
}
