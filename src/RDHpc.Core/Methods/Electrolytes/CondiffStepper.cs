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
    Neighbourhood neighbours,
    Lazy<Coupling>? coupling,
    FlowMeter meter,
    ProfileTally[] profiles
) : FixedStepper
{
    private readonly Dynamics dynamics = new(plan, neighbours);
    private IReadOnlyList<double> counts = [];

    /// <summary>Collective. Comes after the particles are placed.</summary>
    /// <param name="numbers">Of each species.</param>
    public void Start(IReadOnlyList<double> numbers)
    {
        counts = numbers;
        Reset();
        dynamics.Refresh(Length);
        dynamics.Heat(numbers[plan.Fluid.Index]);
        Push(step: 0, time: 0, kick: 0);
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = base.Advance(target, mostSteps, holdBack);
        long[] census = neighbours.Store.Census();
        neighbours.Ranks.AllReduce(census, Combine.Sum);
        if (plan.Model.Species.FirstOrDefault(species => census[species.Index] < counts[species.Index]) is { } lost)
        {
            throw new RunException(
                $"{plan.Model.StepLocation()}: By t = {Wording.Number(Time)}, "
                    + $"{Wording.Count((long)counts[lost.Index] - census[lost.Index], "particle")} of {lost.Name} had {(plan.Model.Walls.Count > 0 ? "been lost through a wall, or " : "")}"
                    + "reached no finite speed. Give a shorter time.step or weaker forces, and keep them finite."
            );
        }

        return progress;
    }

    protected override void Take(double from, double length, double to)
    {
        dynamics.Move(Steps);
        Push(Steps + 1, to, length / 2);
    }

    private void Push(long step, double time, double kick)
    {
        dynamics.Meet(step, time);
        if (coupling is not null)
        {
            coupling.Value.ToIons();
            dynamics.PushIons();
            coupling.Value.ToFluid();
        }

        dynamics.Finish(kick);
        meter.Sample();
        foreach (ProfileTally profile in profiles)
        {
            profile.Sample(time);
        }
    }
}
