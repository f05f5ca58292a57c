using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>One kernel serves all stages. On a grid, a <see cref="SweepChain"/> carries several through each tile.</summary>
internal sealed class FusedStages : IFusedStages
{
    private static readonly Port Origin = new("origin");
    private static readonly Port Next = new("next");
    private static readonly Port Sum = new("sum");
    private static readonly Port NewSum = new("new sum");
    private static readonly RuntimeScalar Reach = new("dt");
    private static readonly RuntimeScalar Weight = new("weight");
    private static readonly RuntimeScalar NextTime = new("t_next");

    private readonly bool accumulates;
    private readonly SweepChain sweeps;
    private readonly NanChecker nanChecker;
    private readonly Binding state;
    private readonly Binding origin;
    private readonly Binding next;
    private readonly Binding sum;
    private readonly Binding newSum;
    private readonly Scalar time;
    private readonly Scalar nextTime;
    private readonly Scalar reach;
    private readonly Scalar weight;

    public FusedStages(Subdomain subdomain, RateEquations equations, bool accumulates)
    {
        Workspace workspace = subdomain.Workspace;
        this.accumulates = accumulates;
        nanChecker = workspace.NanChecker;
        state = workspace[RateEquations.State];
        origin = workspace[Origin];
        next = workspace[Next];
        sum = workspace[Sum];
        newSum = workspace[NewSum];
        time = subdomain.Scalars[RuntimeScalar.Time];
        nextTime = subdomain.Scalars[NextTime];
        reach = subdomain.Scalars[Reach];
        weight = subdomain.Scalars[Weight];

        Port start = accumulates ? Origin : RateEquations.State;
        Expr[] values = [.. equations.Rates.Select((rate, k) => start[k] + Reach * rate)];
        List<Assignment> assignments = [.. Formula.Assign(Next, equations.ImposeDirichlet(values, NextTime))];
        if (accumulates)
        {
            assignments.AddRange(Formula.Assign(NewSum, equations.Rates.Select((rate, k) => Sum[k] + Weight * rate)));
        }

        sweeps = new SweepChain(subdomain, new Formula { Assignments = assignments, CheckedForNan = Next });
    }

    public int Stride => sweeps.IsTiled ? SweepChain.LongestChain : 1;

    public void Add(in FusedStage stage)
    {
        time.Value = stage.Time;
        nextTime.Value = stage.NextTime;
        nanChecker.Time = stage.NextTime;
        reach.Value = stage.Reach;
        next.Field = stage.Result;
        if (accumulates)
        {
            weight.Value = stage.Weight;
            origin.Field = stage.Origin!;
            sum.Field = stage.Sum!;
            newSum.Field = stage.NewSum!;
        }

        sweeps.Add();
        state.Field = stage.Result;
    }

    public void Flush() => sweeps.Flush();
}
