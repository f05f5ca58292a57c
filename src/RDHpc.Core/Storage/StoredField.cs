using RDHpc.Kernels;

namespace RDHpc.Storage;

/// <summary>One array of a frame or a checkpoint: a component of a field, or of each of a stack of fields.</summary>
/// <param name="Fields">Asked anew at each use, since steppers swap their fields.</param>
internal sealed record StoredField(string Path, int Component, Func<IReadOnlyList<Field>> Fields, bool IsStack = false)
{
    /// <summary>An array for each component of a field, named group/component.</summary>
    public static StoredField[] Components(string group, IEnumerable<string> names, Func<Field> field) =>
        [.. names.Select((name, k) => new StoredField($"{group}/{name}", k, () => [field()]))];
}
