using RDHpc.Parallel;

namespace RDHpc.Kernels;

internal sealed class ListKernel(Kernel kernel)
{
    // So many items of a dozen columns stay in the first cache.
    private const int Batch = 256;

    /// <summary>Carries one batch of items after another through some kernels.</summary>
    public static void RunInTurns(ReadOnlySpan<ListKernel> kernels, int count)
    {
        for (int first = 0; first < count; first += Batch)
        {
            foreach (ListKernel one in kernels)
            {
                one.Run(first, Math.Min(first + Batch, count), null);
            }
        }
    }

    /// <summary>Runs on the first so many items.</summary>
    /// <param name="totals">Takes the formula's terms, if it has any.</param>
    public void Run(int count, Totals? totals = null) => Run(0, count, totals);

    private void Run(int first, int end, Totals? totals) =>
        kernel.Run(new Box(new(first, 0, 0), new(end, 1, 1)), kernel.Uniforms, totals);
}
