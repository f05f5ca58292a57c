using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;

namespace RDHpc.Methods.CellCounts;

/// <summary>Carries out one hop whenever its alarm rings, and sets the next.</summary>
internal sealed class HopClock
{
    // Coefficients that change may be small now and large soon, so they are looked at this often at least.
    private const int MostNaturalSteps = 10;

    private readonly CountPlan plan;
    private readonly GridBlock block;
    private readonly HopGauge gauge;
    private readonly Func<double> move;
    private readonly Passage? passage;
    private readonly Scalar time;
    private readonly Scalar tick;
    private readonly string key;
    private double longest;
    private long sweeps;

    /// <param name="move">Takes one step, and gives the number of particles that were lost in it.</param>
    public HopClock(CountPlan plan, int number, GridBlock block, Func<double> move, Passage? passage, Remarks remarks)
    {
        this.plan = plan;
        Hop = plan.Hops[number];
        key = $"hop{number}";
        this.block = block;
        this.move = move;
        this.passage = passage;
        time = block.Scalars[RuntimeScalar.Time];
        tick = block.Scalars[Hop.Tick];
        gauge = new HopGauge(plan, Hop, block, remarks);
        Alarm = new Alarm(key, Take);
    }

    public Hop Hop { get; }

    public Alarm Alarm { get; }

    /// <summary>Particles lost per time, in the last step.</summary>
    public double LossRate { get; private set; }

    public double MostGuarded => gauge.MostGuarded;

    /// <summary>Collective.</summary>
    public void Start()
    {
        longest = plan.Model.Time.Step ?? (Hop.Varies ? MostNaturalSteps * plan.Model.NaturalStep : Alarm.Never);
        sweeps = 0;
        LossRate = 0;
        Alarm.Start(gauge.Start(longest));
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
        gauge.MostGuarded = (double)memory[$"{key}_guarded"];
    }

    public void Report(IDictionary<string, double> counts) => counts[$"sweeps_{Hop.Name}"] = sweeps;

    /// <summary>The span is cut into pieces if the coefficients have grown since the alarm was set.</summary>
    private double Take(double from, double span)
    {
        time.Value = from + span / 2;
        block.Workspace.NanChecker.Time = from + span;
        double lost = 0;
        for (double left = span; left > Hop.Rounding * span; sweeps++)
        {
            double piece = gauge.Fit(left);
            left -=
                piece > Hop.Rounding * Math.Max(span, from) || piece == left
                    ? piece
                    : throw new RunException(
                        $"At t = {Wording.Number(from)} the step of {Hop.Species.Name} has shrunk to {Wording.Number(piece, 3)}. Bound its diffusion and velocity."
                    );
            tick.Value++;
            lost += move();
        }

        LossRate = lost / span;
        passage?.Add(lost, from + span);
        return Hop.Varies && !plan.IsWalk ? Math.Min(gauge.BestSpan, longest) : Alarm.Length;
    }
}
