using System.Collections.Concurrent;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>
/// One table of a model file, such as [species.u], seen through declared keys. This is all that the layers above the
/// reading layer see of the file. Threads may share it.
/// </summary>
/// <param name="kind">The <see cref="Key.Table"/> of its keys.</param>
internal sealed class Section(ModelScope scope, Setting table, string kind)
{
    private readonly ConcurrentDictionary<Key, object?> values = [];

    /// <summary>The last part of its path, as the user spelt it: "u" for [species.u].</summary>
    public string Name => table.Key;

    public string Path => table.Path;

    public Location Location => table.Location;

    /// <summary>Where its name stands.</summary>
    public Location KeyLocation => table.KeyLocation;

    /// <summary>The keys that the user wrote in it, in the order of the file.</summary>
    public IEnumerable<Given> GivenKeys => table.Entries.Select(entry => new Given(entry));

    /// <summary>The number of the model's axes.</summary>
    public int Dimensions => scope.Dimensions;

    /// <summary>The model's domain. It is known once the species are read.</summary>
    public Domain Domain => scope.Domain;

    /// <summary>The top of the file.</summary>
    public Section Root => scope.Root;

    /// <summary>For the reading layer only.</summary>
    public ModelScope Scope => scope;

    /// <summary>For the reading layer only.</summary>
    public Setting Setting => table;

    /// <summary>True for the table of a complex species, and for the tables inside it.</summary>
    public bool IsComplex { get; init; }

    /// <summary>The table itself, as a key of the one that holds it.</summary>
    public Given AsGiven() => new(table);

    public bool Has(Key key) => SettingOf(key) is not null;

    /// <summary>Null if the key is not given.</summary>
    public Given? Find(Key key) => SettingOf(key) is { } setting ? new Given(setting) : null;

    /// <summary>Null if the key is not given.</summary>
    public Given<T>? Find<T>(Key<T> key) =>
        SettingOf(key) is { } setting ? new Given<T>(setting, () => Get(key)) : null;

    /// <summary>The checked value, or else the default. A key that has neither is refused as missing.</summary>
    public T Get<T>(Key<T> key)
    {
        if (!values.TryGetValue(key, out object? value))
        {
            value = Read(key);
            values[key] = value;
        }

        return (T)value!;
    }

    /// <summary>Refuses a table without the key.</summary>
    /// <param name="example">A line that gives it, in place of the key's own example.</param>
    public Given Require(Key key, string? example = null) => Find(key) ?? throw Missing(key, example);

    /// <summary>Where a message about a key points: at its value, or at its table if it is not given.</summary>
    public Location LocationOf(Key key) => (SettingOf(key) ?? HolderOf(key).Setting).Location;

    public InputException Error(string message) => table.Error(message);

    /// <summary>Refuses any other key, with the nearest of these as the mend.</summary>
    public void AllowOnly(params IEnumerable<Key> keys) => table.Only([.. keys.Select(key => key.Name).Distinct()]);

    /// <summary>For the reading layer only: the value as it stands in the file.</summary>
    public Setting? SettingOf(Key key) => HolderOf(key).Setting[key.Name];

    /// <summary>For the reading layer only: the entries of a table whose keys are the user's own names.</summary>
    public IReadOnlyList<Setting> EntriesOf(Key key) => SettingOf(key)?.Entries ?? [];

    /// <summary>For the reading layer only: a table inside this one, of some keys and those that methods bring.</summary>
    public Section Open(Setting inner, IReadOnlyList<Key> keys)
    {
        string innerKind = keys[0].Table;
        var section = new Section(scope, inner, innerKind) { IsComplex = IsComplex };
        section.AllowOnly([.. keys, .. scope.Vocabulary.MethodKeysIn(innerKind)]);
        return section;
    }

    /// <summary>What an expression may use here.</summary>
    public Uses Resolve(Uses allowed) =>
        IsComplex && allowed.HasFlag(Uses.ComplexIfSpeciesIs) ? allowed | Uses.Complex : allowed;

    /// <summary>The value of an expression that is the same at all places and times, in every run.</summary>
    public double? FixedValue(Expr expression) => scope.FixedValue(expression);

    private T Read<T>(Key<T> key)
    {
        Section holder = HolderOf(key);
        if (holder.Setting[key.Name] is { } setting)
        {
            return scope.ReadOnce(key, setting, () => key.Type.Read(holder, setting));
        }

        if (key.HasDefault)
        {
            return key.Default;
        }

        if (key.Type.ReadAbsent is not { } readAbsent)
        {
            throw Missing(key);
        }

        return scope.ReadOnce(key, holder.Setting, () => readAbsent(holder, holder.Setting.Section(key.Name)));
    }

    private InputException Missing(Key key, string? example = null)
    {
        Setting holder = HolderOf(key).Setting;
        example ??= $"{key.Name} = {key.Example ?? "1"}";
        return new(holder.KeyLocation, $"{holder.Child(key.Name)} is missing. Add it, as in {example}.");
    }

    /// <summary>The top of the file also answers for the tables that it has one of, such as [time].</summary>
    private Section HolderOf(Key key)
    {
        if (key.Table == kind)
        {
            return this;
        }

        if (kind.Length > 0 || key.Table.Contains('.') || key.Table is "species" or "reactions")
        {
            throw new ArgumentException($"{key} is not a key of [{kind}].", nameof(key));
        }

        return new Section(scope, table.Section(key.Table), key.Table);
    }
}
