using MathNet.Numerics;
using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>How the past of Caputo derivatives in time is kept.</summary>
/// <param name="Components">Those whose order may differ from 1.</param>
/// <param name="Sum">Stands for the kernel, or is null if the whole history is kept.</param>
/// <param name="Recent">Changes are kept as they are for this long, which the sum's shortest time must be.</param>
/// <param name="Vectors">The memory that it takes by the end of the run.</param>
internal sealed record TimeMemory(IReadOnlyList<int> Components, ExponentialSum? Sum, double Recent, int Vectors);

/// <summary>The L1 formula, which treats the terms as one of the Euler schemes with θ = 1 does.</summary>
internal sealed record L1Scheme(ThetaScheme Euler, TimeMemory Memory) : TimeScheme(Euler.Name)
{
    public override int Order => 1;

    public override Implicitness Implicitness => Euler.Implicitness;

    public override StabilityRegion Region => Euler.Region;

    public override int Vectors => 3 + Memory.Vectors;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options) =>
        new FixedStepIntegrator(system, new L1Method(system, this), options);
}

/// <summary>
/// The L1 formula for Caputo derivatives in time (Sidi Ammi and Torres 2016): U⁺ = U − memory + Γ(2 − α)Δt^α f(U⁺), in
/// which parts of f may be lagged.
/// </summary>
internal sealed class L1Method(ISemidiscretization system, L1Scheme scheme)
    : ImplicitStepper(system, new StageForm(scheme.Implicitness))
{
    private readonly Field known = system.Space.Create();
    private readonly double[] gains = new double[system.Space.Components];
    private readonly CaputoHistory[] histories =
    [
        .. scheme.Memory.Components.Select(k => new CaputoHistory(system, scheme.Memory, k)),
    ];

    public override IEnumerable<StoredField> History => histories.SelectMany(history => history.Stored);

    public override IEnumerable<GlobalArray> Arrays => histories.Select(history => history.StoredTimes());

    public override void Reset()
    {
        base.Reset();
        foreach (CaputoHistory history in histories)
        {
            history.Reset();
        }
    }

    public override void Accept(TimeStep step)
    {
        foreach (CaputoHistory history in histories)
        {
            history.Record(step.End, Old, System.Solution);
        }
    }

    public override void Expect(IReadOnlyDictionary<string, object> memory)
    {
        foreach (CaputoHistory history in histories)
        {
            history.Expect(memory);
        }
    }

    public override void Save(IDictionary<string, object> memory)
    {
        foreach (CaputoHistory history in histories)
        {
            history.Save(memory);
        }
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        foreach (CaputoHistory history in histories)
        {
            history.Restore();
        }
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["history_fields"] = histories.Sum(history => history.Fields);
    }

    protected override bool Solve(TimeStep step)
    {
        Space.Copy(Old, known);
        Array.Fill(gains, step.Length);
        foreach (CaputoHistory history in histories)
        {
            gains[history.Component] = SpecialFunctions.Gamma(2 - history.Order) * Math.Pow(step.Length, history.Order);
            history.SubtractMemory(step.End, known);
        }

        return Solver.Solve(
            new ImplicitStage(known, Old, Gain: step.Length, step.End, step.End)
            {
                Gains = gains,
                SourceTime = scheme.Euler.SourcesAtStart ? step.Start : null,
            }
        );
    }
}
