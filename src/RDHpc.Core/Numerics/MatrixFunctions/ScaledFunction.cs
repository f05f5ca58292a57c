using RDHpc.Kernels;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>
/// Gives a matrix function vectors of a size near 1, so that it still converges once a solution has decayed to the edge
/// of the range of doubles. The factor is a power of two, which changes no digit.
/// </summary>
internal sealed class ScaledFunction(IMatrixFunction function, VectorSpace space) : IMatrixFunction
{
    private readonly Field scaled = space.Create();
    private double size = 1;

    public void Begin(Field vector)
    {
        size = Math.ScaleB(1, Math.ILogB(Math.Clamp(space.MaxNorm(vector), 1e-300, 1e300)));
        space.Scale(1 / size, vector, scaled);
        function.Begin(scaled);
    }

    public void Add(Exponent exponent, IReadOnlyList<Summand> summands) =>
        function.Add(exponent, [.. summands.Select(summand => summand with { Factor = size * summand.Factor })]);

    public void Report(IDictionary<string, double> counts, string suffix) => function.Report(counts, suffix);
}
