using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>How one type of term is read.</summary>
/// <param name="Kinds">The values that its <see cref="Term.Kind"/> may have.</param>
/// <param name="Read">Gives the term of a species' table, or null if that has none.</param>
internal sealed record TermReader(IReadOnlyList<Feature> Kinds, IReadOnlyList<Key> Keys, Func<Section, Term?> Read);

/// <summary>The terms that an equation may have.</summary>
internal static class TermCatalog
{
    /// <summary>
    /// Add new ones at the end: the files that terms name enter a checkpoint's fingerprint in this order.
    /// </summary>
    public static IReadOnlyList<TermReader> Readers { get; } =
    [
        Diffusion.Reader,
        LinearTerm.Reader,
        Source.Reader,
        ExternalPotential.Reader,
        Advection.Reader,
        FractionalDiffusion.Reader,
        SingularKernel.Reader,
        Hyperdiffusion.Reader,
        CaputoTimeDerivative.Reader,
        Noise.Reader,
    ];

    public static IEnumerable<Key> Keys => Readers.SelectMany(reader => reader.Keys);

    public static IEnumerable<Feature> Kinds => Readers.SelectMany(reader => reader.Kinds);
}
