using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// The weights w of out[i] = Σ w(m)·in[i − m]. Past a wall the input is 0; a periodic axis repeats it.
/// </summary>
/// <param name="Support">The offsets m outside which w is 0. It holds the origin.</param>
/// <param name="At">May refuse the model.</param>
internal sealed record Weights(Box Support, Func<Index3, double> At);

/// <summary>Applies one set of weights. Equal weights give equal bits on any split.</summary>
internal interface IDiscreteConvolution
{
    /// <summary>Collective. The input may be destroyed.</summary>
    void Apply(in Tile input, in Tile output);
}
