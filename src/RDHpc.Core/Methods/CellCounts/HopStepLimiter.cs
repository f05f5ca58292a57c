using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Finds how long a step of one hop may be, as things stand. All methods are collective.</summary>
internal sealed class HopStepLimiter
{
    private readonly CountPlan plan;
    private readonly Hop hop;
    private readonly GridBlock block;
    private readonly Remarks remarks;
    private readonly ReductionEvaluator measurements;
    private readonly Scalar span;
    private (double StepLength, double LeavingProbability, double Guarded) last;

    public HopStepLimiter(CountPlan plan, Hop hop, GridBlock block, Remarks remarks)
    {
        this.plan = plan;
        this.hop = hop;
        this.block = block;
        this.remarks = remarks;
        span = block.Scalars[Hop.StepLength];
        Expr isViolated = Any(hop.Bounds.Select(bound => bound.IsViolated));
        measurements = new ReductionEvaluator(
            block,
            [
                Over(ReductionKind.Min, If(isViolated, double.NaN, hop.OptimalStep)),
                Over(ReductionKind.Max, hop.LeavingProbability),
                hop.IsGuarded.IsZero ? 0 : Over(ReductionKind.Sum, hop.IsGuarded),
            ]
        );

        Expr Over(ReductionKind kind, Expr value) => new Reduction(kind, value).Within(plan.Lattice.IsInside);
    }

    /// <summary>The least of all sites' own steps, when they were last measured.</summary>
    public double OptimalStep { get; private set; }

    /// <summary>The most cells that the guard has acted on in one step.</summary>
    public double MostGuarded { get; set; }

    /// <summary>The first step of a run.</summary>
    /// <param name="longest">A bound on it.</param>
    public double Start(double longest)
    {
        last.StepLength = double.NaN;
        MostGuarded = 0;
        LeavingProbability(0);
        if (!plan.IsWalk)
        {
            return Fit(Math.Min(OptimalStep, longest));
        }

        double step = Math.Min(plan.Model.Time.Step ?? OptimalStep, OperatorClock.Never);
        if (LeavingProbability(step) <= 1 + Hop.Rounding)
        {
            return step;
        }

        throw new InputException(
            plan.Model.Find(TimeKeys.Step)?.Location ?? plan.Model.LocationOf(LatticeWalkMethod.SchemeKey),
            $"A step of {Wording.Number(step)} gives {hop.Species.Name} a negative probability{block.Grid.Describe(block.Largest(hop.LeavingProbability).Point)}. "
                + $"Give a time.step of at most {Wording.Number(Fit(step), 3)}; for a wall, domain.centering = \"node\" may also serve."
        );
    }

    /// <summary>Sets the span to the wanted one, or to a part of it for which no probability is negative.</summary>
    public double Fit(double wanted)
    {
        while (LeavingProbability(wanted) > 1 + Hop.Rounding)
        {
            wanted = wanted > OptimalStep ? OptimalStep : wanted / 2;
        }

        if (last.Guarded > 0)
        {
            MostGuarded = Math.Max(MostGuarded, last.Guarded);
            remarks.Warn(
                $"guard {hop.Species.Name}",
                $"{hop.Species.LocationOf(Advection.Key)}: In {Wording.Count((long)last.Guarded, "cell")} the drift of {hop.Species.Name} would give a negative "
                    + "jump probability. The guard keeps the drift there, but adds diffusion. Use a finer grid, with |v|·h/D at most 2."
            );
        }

        return wanted;
    }

    private double LeavingProbability(double length)
    {
        span.Value = length;
        if (hop.Varies || length != last.StepLength)
        {
            ReadOnlySpan<double> found = measurements.Take();
            if (!(found[0] > 0))
            {
                throw Failure();
            }

            OptimalStep = found[0];
            last = (length, found[1], found[2]);
        }

        return last.LeavingProbability;
    }

    private ExplainedException Failure()
    {
        double time = block.Workspace.NanChecker.Time;
        foreach (CoefficientBound violated in hop.Bounds)
        {
            if (block.Largest(plan.Lattice.IsInside & violated.IsViolated) is { Value: > 0, Point: var point })
            {
                double value = block.ValueAt(violated.Value, point);
                string message =
                    $"The {violated.Name} of {hop.Species.Name} is {Wording.Number(value)} at t = {Wording.Number(time)}{FiniteChecks.Place(block, point)}. "
                    + $"For particles it must be finite{(violated.Least == 0 ? " and not negative" : "")}.";
                return time == 0
                    ? new InputException(violated.Location, message)
                    : new RunException($"{violated.Location}: {message}");
            }
        }

        return new RunException(
            $"{hop.Species.Name} moves too fast for any step at t = {Wording.Number(time)}. Bound its diffusion and velocity."
        );
    }
}
