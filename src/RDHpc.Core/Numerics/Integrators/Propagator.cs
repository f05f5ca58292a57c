using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Without sources or reactions, u(t) = exp(tL)u₀. Each output time is reached from the start, so all share one
/// expansion of u₀, and none depends on the others.
/// </summary>
internal sealed class Propagator(GridBlock block, int components, Func<int, LinearPart> partOf) : Integrator
{
    private static readonly Weight Exponential = Weight.Phi(0);

    private readonly Vectors vectors = new(block, 1);
    private readonly Field[] starts = [.. Enumerable.Range(0, components).Select(_ => block.Workspace.Allocate(1))];
    private readonly Field result = block.Workspace.Allocate(1);
    private LinearPart[] parts = [];

    private Tile Solution => Tile.Of(block, block.Workspace[RateEquations.State].Field);

    public override void Reset()
    {
        base.Reset();
        parts = [.. Enumerable.Range(0, components).Select(partOf)];
        for (int k = 0; k < components; k++)
        {
            Solution.Only(k).CopyTo(Tile.Of(block, starts[k]));
            parts[k].Function?.Begin(starts[k]);
        }
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        if (Time >= target || holdBack)
        {
            return Time >= target ? AdvanceStatus.Reached : AdvanceStatus.HeldBack;
        }

        for (int k = 0; k < components; k++)
        {
            vectors.Blend(
                result,
                0,
                parts[k].Function is null ? Math.Exp(target * parts[k].Exponent.Linear) : 0,
                starts[k]
            );
            parts[k].Function?.Add(parts[k].Exponent with { Time = target }, [new(Exponential, 1, result)]);
            Tile.Of(block, result).CopyTo(Solution.Only(k));
        }

        Time = target;
        Steps = Steps + 1;
        return AdvanceStatus.Reached;
    }

    public override void Report(IDictionary<string, double> counts) { }
}
