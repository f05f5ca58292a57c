using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// A fixed-step method with one implicit stage. If the step was not the user's, a failed one is split in two.
/// </summary>
internal abstract class ImplicitStepper : FixedStepper
{
    private const int MostHalvings = 12;

    private readonly bool stepIsFree;

    protected ImplicitStepper(GridBlock block, ImplicitStage stage, bool stepIsFree)
    {
        Block = block;
        Stage = stage;
        this.stepIsFree = stepIsFree;
        Vectors = new Vectors(block, stage.Equations.Components);
        Old = block.Workspace.Allocate(ImplicitStage.Old, stage.Equations.Components).Field;
    }

    /// <summary>
    /// Hears the end and the length of each step, while the state before it is still in
    /// <see cref="ImplicitStage.Old"/>.
    /// </summary>
    public Action<double, double>? Stepped { get; set; }

    protected GridBlock Block { get; }

    protected ImplicitStage Stage { get; }

    protected Vectors Vectors { get; }

    protected Field State => Block.Workspace[RateEquations.State].Field;

    protected Field Old { get; }

    public override void Reset()
    {
        base.Reset();
        Stage.Reset();
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        Stage.Report(counts);
    }

    protected override void Take(double from, double length, double to) =>
        Take(from, length, to, stepIsFree ? MostHalvings : 0);

    /// <summary>
    /// Collective. The state is also in <see cref="Old"/>. A failure must change nothing but the state.
    /// </summary>
    protected abstract bool Attempt(double from, double length, double to);

    private void Take(double from, double length, double to, int halvings)
    {
        Vectors.Blend(Old, 0, 1, State);
        if (Attempt(from, length, to))
        {
            Stepped?.Invoke(to, length);
            return;
        }

        if (halvings == 0)
        {
            throw Stage.Failure(
                $"in the step to t = {Wording.Number(to, 10)}",
                "Try a shorter time.step or the adaptive sdirk4, and look for a term that blows up or leaves its domain."
            );
        }

        Vectors.Blend(State, 0, 1, Old);
        Take(from, length / 2, from + length / 2, halvings - 1);
        Take(from + length / 2, length / 2, to, halvings - 1);
    }
}
