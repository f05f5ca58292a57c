using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Steps several runs together, one in each lane of a few vectors. On a small grid that fills the vectors at the walls
/// too, and shares the cost of launching kernels. Each lane meets the instructions that a single run would, and gets
/// the same bits.
/// </summary>
internal sealed class LaneBatch : IBatch
{
    // Beyond this the lanes together would leave the cache, and a single run fills its vectors well enough.
    private const int MostUnknowns = 1024;

    private readonly Model model;
    private readonly GridBlock single;
    private readonly GridBlock lanes;
    private readonly FixedStepLoop stepper;
    private readonly double[] one;
    private readonly double[] all;
    private bool adopted;

    public LaneBatch(FiniteDifferencePlan plan, GridBlock single, double step)
    {
        model = plan.Problem.Model;
        this.single = single;
        lanes = plan.CreateBlock(single.Ranks, single.Workspace.Device, Width, Lanes / Width);
        stepper = (FixedStepLoop)
            plan.Stepping.CreateIntegrator(plan.Semidiscretise(lanes), plan.SolverVectors, new Remarks());
        stepper.Length = step;
        one = new double[single.Owned.Count];
        all = new double[single.Owned.Count * Width];
    }

    /// <summary>
    /// Two to eight vectors: enough to share the fixed cost of a step, and few enough for the nearest caches.
    /// </summary>
    public int Lanes => 16;

    public long Steps => stepper.Steps;

    private static int Width => VectorInstructions.Width;

    public static bool Suits(FiniteDifferencePlan plan, GridBlock block) =>
        plan.Scheme.IsExplicit
        && block.Workspace.Device is CpuDevice
        && block.Ranks.Size == 1
        && plan.Unknowns <= MostUnknowns
        && !plan.Problem.Equations.Rates.Symbols<Functional>().Any();

    public void Adopt(int lane)
    {
        lanes.Scalars.LoadLane(lane, single.Scalars);
        for (int species = 0; species < model.Species.Count; species++)
        {
            State(single).Read(species, single.Owned, one);
            State(lanes).Read(species, single.Owned, all, layer: lane / Width);
            for (int point = 0; point < one.Length; point++)
            {
                all[point * Width + lane % Width] = one[point];
            }

            State(lanes).Write(species, single.Owned, all, layer: lane / Width);
        }

        adopted = true;
    }

    public AdvanceStatus Advance(double target, long mostSteps)
    {
        if (adopted)
        {
            lanes.Workspace.Refresh();
            stepper.Reset();
            adopted = false;
        }

        return stepper.Advance(target, mostSteps, holdBack: false);
    }

    public bool Lend(int lane, Realisation realisation)
    {
        bool finite = true;
        for (int species = 0; species < model.Species.Count; species++)
        {
            State(lanes).Read(species, single.Owned, all, layer: lane / Width);
            for (int point = 0; point < one.Length; point++)
            {
                one[point] = all[point * Width + lane % Width];
                finite &= double.IsFinite(one[point]);
            }

            State(single).Write(species, single.Owned, one);
        }

        single.SetRun(model, realisation);
        single.Scalars[RuntimeScalar.Time].Value = stepper.Time;
        return finite;
    }

    public void Dispose() => lanes.Dispose();

    private static Field State(GridBlock block) => block.Workspace[RateEquations.State].Field;
}
