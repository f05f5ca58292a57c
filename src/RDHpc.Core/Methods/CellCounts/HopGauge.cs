using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Finds how long a step of one hop may be, as things stand. All methods are collective.</summary>
internal sealed class HopGauge
{
    private readonly CountPlan plan;
    private readonly Hop hop;
    private readonly GridBlock block;
    private readonly Remarks remarks;
    private readonly Measurements measurements;
    private readonly Scalar span;
    private (double Span, double Load, double Guarded) last;

    public HopGauge(CountPlan plan, Hop hop, GridBlock block, Remarks remarks)
    {
        this.plan = plan;
        this.hop = hop;
        this.block = block;
        this.remarks = remarks;
        span = block.Scalars[Hop.Span];
        Expr isBroken = Any(hop.Requirements.Select(requirement => requirement.IsBroken));
        measurements = new Measurements(
            block,
            [
                Over(ReductionKind.Min, If(isBroken, double.NaN, hop.BestSpan)),
                Over(ReductionKind.Max, hop.Load),
                hop.IsGuarded.IsZero ? 0 : Over(ReductionKind.Sum, hop.IsGuarded),
            ]
        );

        Expr Over(ReductionKind kind, Expr value) => new Reduction(kind, value).Within(plan.Lattice.IsInside);
    }

    /// <summary>The least of all sites' own steps, when they were last measured.</summary>
    public double BestSpan { get; private set; }

    /// <summary>The most cells that the guard has acted on in one step.</summary>
    public double MostGuarded { get; set; }

    /// <summary>The first step of a run.</summary>
    /// <param name="longest">A bound on it.</param>
    public double Start(double longest)
    {
        last.Span = double.NaN;
        MostGuarded = 0;
        Load(0);
        if (!plan.IsWalk)
        {
            return Fit(Math.Min(BestSpan, longest));
        }

        double step = Math.Min(plan.Model.Time.Step ?? BestSpan, Alarm.Never);
        if (Load(step) <= 1 + Hop.Rounding)
        {
            return step;
        }

        throw new InputException(
            (plan.Model.Time.Source["step"] ?? plan.Model.Solver.Source["scheme"] ?? plan.Model.Solver.Source).Location,
            $"A step of {Wording.Number(step)} gives {hop.Species.Name} a negative probability{block.Grid.Describe(block.Largest(hop.Load).Point)}. "
                + $"Give a time.step of at most {Wording.Number(Fit(step), 3)}; for a wall, domain.centering = \"node\" may also serve."
        );
    }

    /// <summary>Sets the span to the wanted one, or to a part of it for which no probability is negative.</summary>
    public double Fit(double wanted)
    {
        while (Load(wanted) > 1 + Hop.Rounding)
        {
            wanted = wanted > BestSpan ? BestSpan : wanted / 2;
        }

        if (last.Guarded > 0)
        {
            MostGuarded = Math.Max(MostGuarded, last.Guarded);
            remarks.Warn(
                $"guard {hop.Species.Name}",
                $"{hop.Species.LocationOf("velocity")}: In {Wording.Count((long)last.Guarded, "cell")} the drift of {hop.Species.Name} would give a negative "
                    + "jump probability. The guard keeps the drift there, but adds diffusion. Use a finer grid, with |v|·h/D at most 2."
            );
        }

        return wanted;
    }

    private double Load(double length)
    {
        span.Value = length;
        if (hop.Varies || length != last.Span)
        {
            ReadOnlySpan<double> found = measurements.Take();
            BestSpan = found[0] > 0 ? found[0] : throw Failure();
            last = (length, found[1], found[2]);
        }

        return last.Load;
    }

    private ExplainedException Failure()
    {
        double time = block.Workspace.NanChecker.Time;
        foreach (Requirement broken in hop.Requirements)
        {
            if (block.Largest(plan.Lattice.IsInside & broken.IsBroken) is { Value: > 0, Point: var point })
            {
                double value = block.ValueAt(broken.Value, point);
                string message =
                    $"The {broken.Name} of {hop.Species.Name} is {Wording.Number(value)} at t = {Wording.Number(time)}{FiniteChecks.Place(block, point)}. "
                    + $"For particles it must be finite{(broken.Least == 0 ? " and not negative" : "")}.";
                return time == 0
                    ? new InputException(broken.Location, message)
                    : new RunException($"{broken.Location}: {message}");
            }
        }

        return new RunException(
            $"{hop.Species.Name} moves too fast for any step at t = {Wording.Number(time)}. Bound its diffusion and velocity."
        );
    }
}
