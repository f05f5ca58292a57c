using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>
/// The stages of one exponential scheme and its starter, in a form of the semidiscretization's own, such as a spectrum
/// that is kept between them. All methods are collective.
/// </summary>
internal interface IExponentialStages
{
    /// <summary>What an exact restart needs besides the solution.</summary>
    IEnumerable<GlobalArray> Arrays { get; }

    /// <summary>Begins anew from the present solution and parameters.</summary>
    void Begin();

    /// <summary>Takes the rate N of the solution, and replaces the solution by the stage's sum.</summary>
    void Take(ExponentialTableau tableau, int stage, TimeStep step);
}
