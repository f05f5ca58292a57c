using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// One operator of the splitting: it carries out a hop whenever its clock is due, and chooses the next step.
/// </summary>
internal sealed class HopOperator
{
    // Coefficients that change may be small now and large soon, so they are looked at this often at least.
    private const int MostNaturalSteps = 10;

    private readonly CountPlan plan;
    private readonly GridBlock block;
    private readonly HopStepLimiter limiter;
    private readonly Func<double> move;
    private readonly FirstPassageTimes? passage;
    private readonly Scalar time;
    private readonly Scalar drawIndex;
    private readonly string key;
    private double longest;
    private long sweeps;

    /// <param name="move">Takes one step, and gives the number of particles that were lost in it.</param>
    public HopOperator(
        CountPlan plan,
        int number,
        GridBlock block,
        Func<double> move,
        FirstPassageTimes? passage,
        Remarks remarks
    )
    {
        this.plan = plan;
        Hop = plan.Hops[number];
        key = $"hop{number}";
        this.block = block;
        this.move = move;
        this.passage = passage;
        time = block.Scalars[RuntimeScalar.Time];
        drawIndex = block.Scalars[Hop.DrawIndex];
        limiter = new HopStepLimiter(plan, Hop, block, remarks);
        Clock = new OperatorClock(key, Take);
    }

    public Hop Hop { get; }

    public OperatorClock Clock { get; }

    /// <summary>Particles lost per time, in the last step.</summary>
    public double LossRate { get; private set; }

    public double MostGuarded => limiter.MostGuarded;

    /// <summary>Collective.</summary>
    public void Start()
    {
        longest = plan.Model.Time.Step
            ?? (Hop.Varies ? MostNaturalSteps * plan.Model.NaturalStep : OperatorClock.Never);
        sweeps = 0;
        LossRate = 0;
        Clock.Start(limiter.Start(longest));
    }

    public void Save(IDictionary<string, object> memory)
    {
        memory[$"{key}_longest"] = longest;
        memory[$"{key}_sweeps"] = sweeps;
        memory[$"{key}_loss_rate"] = LossRate;
        memory[$"{key}_guarded"] = MostGuarded;
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        longest = (double)memory[$"{key}_longest"];
        sweeps = (long)memory[$"{key}_sweeps"];
        LossRate = (double)memory[$"{key}_loss_rate"];
        limiter.MostGuarded = (double)memory[$"{key}_guarded"];
    }

    public void Report(IDictionary<string, double> counts) => counts[$"sweeps_{Hop.Name}"] = sweeps;

    /// <summary>The span is cut into pieces if the coefficients have grown since it was chosen.</summary>
    private double Take(double from, double span)
    {
        time.Value = from + span / 2;
        block.Workspace.NanChecker.Time = from + span;
        double lost = 0;
        double left = span;
        while (left > Hop.Rounding * span)
        {
            double piece = limiter.Fit(left);
            bool makesProgress = piece > Hop.Rounding * Math.Max(span, from) || piece == left;
            if (!makesProgress)
            {
                throw new RunException(
                    $"At t = {Wording.Number(from)} the step of {Hop.Species.Name} has shrunk to {Wording.Number(piece, 3)}. Bound its diffusion and velocity."
                );
            }

            left -= piece;
            drawIndex.Value++;
            lost += move();
            sweeps++;
        }

        LossRate = lost / span;
        passage?.Add(lost, from + span);
        return Hop.Varies && !plan.IsWalk ? Math.Min(limiter.OptimalStep, longest) : Clock.Length;
    }
}
