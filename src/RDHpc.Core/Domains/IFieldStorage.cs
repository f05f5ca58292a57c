using RDHpc.Storage;

namespace RDHpc.Domains;

/// <summary>
/// Puts fields into the order of a file, which does not depend on the split. Where that is not the order in memory,
/// values pass through buffers.
/// </summary>
internal interface IFieldStorage
{
    GlobalArray Array(StoredField stored);

    /// <summary>Collective. Comes before the array is read.</summary>
    void Gather(StoredField stored);

    /// <summary>Collective. Comes after the array was written.</summary>
    void Scatter(StoredField stored);
}
