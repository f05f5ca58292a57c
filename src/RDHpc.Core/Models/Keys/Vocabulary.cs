namespace RDHpc.Models.Keys;

/// <summary>What the methods add to the language of model files. The catalog hands it to the reader.</summary>
/// <param name="MethodKeys">The keys that any method lists. Several may have one path.</param>
/// <param name="MeshMethods">The names of the methods that take a mesh.</param>
internal sealed record Vocabulary(IReadOnlyList<Key> MethodKeys, IReadOnlyList<string> MeshMethods)
{
    public IEnumerable<Key> MethodKeysIn(string table) => MethodKeys.Where(key => key.Table == table);
}
