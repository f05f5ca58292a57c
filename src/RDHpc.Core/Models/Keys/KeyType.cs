using RDHpc.Models.Files;

namespace RDHpc.Models.Keys;

/// <summary>How the value of a key is read and checked. <see cref="KeyTypes"/> has the usual ones.</summary>
/// <param name="Read">Gets the table that holds the key, and the value as it stands in the file.</param>
internal sealed record KeyType<T>(ValueShape Shape, Func<Section, Setting, T> Read)
{
    /// <summary>
    /// For a type that has a value even if its key is left out, such as the zero vector. It gets an empty table in
    /// the key's place.
    /// </summary>
    public Func<Section, Setting, T>? ReadAbsent { get; init; }

    /// <summary>Refuses the values that fail a test.</summary>
    /// <param name="range">Completes "It must be ...".</param>
    public KeyType<T> Where(Func<T, bool> isAllowed, string range) =>
        new(Shape with { Range = range }, (owner, setting) =>
        {
            T value = Read(owner, setting);
            if (!isAllowed(value))
            {
                throw setting.WrongKind(range);
            }

            return value;
        });

    /// <summary>Converts the value once it is read.</summary>
    public KeyType<TResult> Select<TResult>(Func<T, TResult> convert) =>
        new(Shape, (owner, setting) => convert(Read(owner, setting)));
}
