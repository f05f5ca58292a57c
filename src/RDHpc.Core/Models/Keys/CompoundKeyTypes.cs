using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The types of lists and tables.</summary>
internal static class CompoundKeyTypes
{
    public static ValueShape OneOrListOf(ValueShape item, int? most = null) =>
        new AnyOfShape(item, new ListShape(item, Most: most)) { Range = item.Range };

    /// <summary>One value, or a list of any length.</summary>
    public static KeyType<IReadOnlyList<T>> OneOrMany<T>(this KeyType<T> item) =>
        new(OneOrListOf(item.Shape), (owner, setting) => [.. setting.OneOrMany.Select(one => item.Read(owner, one))]);

    /// <summary>A value for each axis, from a list of that length or from one value for all.</summary>
    public static KeyType<IReadOnlyList<T>> PerAxis<T>(this KeyType<T> item) =>
        new(OneOrListOf(item.Shape, most: 3), (owner, setting) =>
            owner.Scope.PerAxis(setting, one => item.Read(owner, one))
        );

    /// <summary>As <see cref="PerAxis"/>, but one value stays a list of one.</summary>
    public static KeyType<IReadOnlyList<T>> OneOrPerAxis<T>(this KeyType<T> item) =>
        new(OneOrListOf(item.Shape, most: 3), (owner, setting) =>
        {
            if (setting.Value is Sequence)
            {
                return owner.Scope.PerAxis(setting, one => item.Read(owner, one));
            }

            return [item.Read(owner, setting)];
        });

    /// <param name="expected">Completes "It must be ...".</param>
    public static KeyType<(T First, T Second)> Pair<T>(this KeyType<T> item, string expected) =>
        new(new ListShape(item.Shape, 2, 2), (owner, setting) =>
        {
            if (setting.Value is not Sequence { Items: [var first, var second] })
            {
                throw setting.WrongKind(expected);
            }

            return (item.Read(owner, first), item.Read(owner, second));
        });

    /// <summary>A table of keys, such as [time]. If it is left out, it reads as an empty one.</summary>
    public static KeyType<T> Table<T>(IReadOnlyList<Key> keys, Func<Section, T> read)
    {
        return new(new TableShape(keys), Read) { ReadAbsent = Read };

        T Read(Section owner, Setting setting) => read(owner.Open(setting, keys));
    }

    /// <summary>Any number of like tables, such as [[events]].</summary>
    public static KeyType<IReadOnlyList<T>> TableList<T>(IReadOnlyList<Key> keys, Func<Section, T> read) =>
        new(new ListShape(new TableShape(keys)), (owner, setting) =>
            [.. setting.OneOrMany.Select(one => read(owner.Open(one, keys)))]
        )
        {
            ReadAbsent = (_, _) => [],
        };

    /// <summary>Like tables under names that no species has, such as [histograms.NAME].</summary>
    /// <param name="noun">What one of them is called.</param>
    public static KeyType<IReadOnlyList<T>> NamedTables<T>(string noun, IReadOnlyList<Key> keys, Func<Section, T> read)
    {
        return new(new NamedEntriesShape(new TableShape(keys)), (owner, setting) =>
            [.. setting.Entries.Select(entry => Read(owner, entry))]
        )
        {
            ReadAbsent = (_, _) => [],
        };

        T Read(Section owner, Setting entry)
        {
            Section section = owner.Open(entry, keys);
            owner.Scope.RequireFreeName(entry, noun);
            return read(section);
        }
    }
}
