using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.RungeKutta;

/// <summary>
/// Takes the steps of a tableau in which each stage needs only the slope before it, such as Euler's or the classical
/// one. A stage adds its slope to a running sum and writes the next stage in the same pass, so no slope is stored.
/// </summary>
internal sealed class LowStorageRungeKutta : Stepper
{
    private readonly ISemidiscretization system;
    private readonly IFusedStages fused;
    private readonly double[] nodes;
    private readonly Coefficient[] reaches;
    private readonly Coefficient[] weights;
    private readonly Field[] stageValues;
    private readonly Field? total;

    public LowStorageRungeKutta(ISemidiscretization system, ButcherTableau tableau, IFusedStages fused)
    {
        this.system = system;
        this.fused = fused;
        nodes = tableau.C;
        reaches = [.. Enumerable.Range(1, tableau.Stages - 1).Select(i => new Coefficient(tableau[i, i - 1]))];
        weights = [.. tableau.B.Select(b => new Coefficient(b))];
        stageValues = [.. Enumerable.Range(0, Math.Min(tableau.Stages, 2)).Select(_ => system.Space.Create())];
        total = tableau.Stages > 1 ? system.Space.Create() : null;
    }

    public override int Stride => fused.Stride;

    public override bool TryStep(TimeStep step)
    {
        Field solution = system.Solution;
        if (total is null)
        {
            fused.Add(new FusedStage(step.Start, step.End, step.Length, stageValues[0]));
            stageValues[0] = solution;
            return true;
        }

        for (int i = 0; i < reaches.Length; i++)
        {
            double reach = reaches[i].Times(step.Length);
            fused.Add(
                new FusedStage(step.At(nodes[i]), step.At(nodes[i + 1]), reach, stageValues[i % 2])
                {
                    Origin = solution,
                    Sum = i == 0 ? solution : total,
                    Weight = weights[i].Times(step.Length),
                    NewSum = total,
                }
            );
        }

        // The last stage adds its slope to the sum of the others, which gives the result.
        fused.Add(
            new FusedStage(step.At(nodes[^1]), step.End, weights[^1].Times(step.Length), solution)
            {
                Origin = total,
                Sum = total,
                NewSum = total,
            }
        );
        return true;
    }

    public override void Flush() => fused.Flush();

    /// <summary>A unit fraction such as 1/6 is exact as a divisor, though not as a factor.</summary>
    private readonly struct Coefficient(double value)
    {
        private readonly double divisor = double.IsInteger(1 / value) ? 1 / value : 0;

        public double Times(double length) => divisor == 0 ? length * value : length / divisor;
    }
}
