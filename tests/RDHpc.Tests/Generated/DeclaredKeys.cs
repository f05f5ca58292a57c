using RDHpc.Catalog;
using RDHpc.Models.Keys;

namespace RDHpc.Tests.Generated;

/// <summary>All declarations of keys, found from the top of the model file down.</summary>
internal static class DeclaredKeys
{
    public static IReadOnlyList<Key> Top { get; } = WithMethodKeys(ModelKeys.All);

    /// <summary>Those of the model itself, which stand in the reading layer whichever method is chosen.</summary>
    public static IReadOnlyList<Key> OfModel { get; } =
    [.. SpeciesKeys.All, .. ReactionKeys.All, .. TimeKeys.All, .. SolverKeys.All];

    public static IReadOnlyList<Key> All { get; } = [.. Below(Top).Concat(FieldFileKeys.All).Distinct()];

    /// <summary>The keys of a table, with those that methods add to it.</summary>
    public static Key[] WithMethodKeys(IReadOnlyList<Key> keys) =>
        [.. keys.Union(MethodCatalog.Vocabulary.MethodKeysIn(keys[0].Table))];

    /// <summary>The names of the methods that list this declaration.</summary>
    public static string[] Readers(Key key) =>
        [.. MethodCatalog.All.Where(method => method.Reads.Contains(key)).Select(method => method.Name)];

    /// <summary>The choices of solver.method are known only to the catalog.</summary>
    public static ValueShape ShapeOf(Key key) => key == SolverKeys.Method ? MethodCatalog.MethodKey.Shape : key.Shape;

    private static IEnumerable<Key> Below(IEnumerable<Key> keys) =>
        keys.SelectMany(key => Inside(key.Shape).Prepend(key));

    private static IEnumerable<Key> Inside(ValueShape shape) =>
        shape switch
        {
            TableShape table => Below(WithMethodKeys(table.Keys)),
            ListShape list => Inside(list.Item),
            NamedEntriesShape named => Inside(named.Entry),
            AnyOfShape any => any.Alternatives.SelectMany(Inside),
            _ => [],
        };
}
