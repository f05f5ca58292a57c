using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Keys;

/// <summary>A key that the user wrote, and where it stands.</summary>
internal class Given(Setting setting)
{
    /// <summary>The key as the user spelt it.</summary>
    public string Name => setting.Key;

    /// <summary>With the user's own names, such as <c>species.u.noise</c>.</summary>
    public string Path => setting.Path;

    /// <summary>Where the key starts. A message about its being there at all points here.</summary>
    public Location KeyLocation => setting.KeyLocation;

    /// <summary>Where the value starts.</summary>
    public Location Location => setting.Location;

    public InputException Error(string message) => setting.Error(message);

    /// <summary>"PATH must be <paramref name="expected"/>, not VALUE."</summary>
    public InputException WrongKind(string expected) => setting.WrongKind(expected);
}

/// <summary>A key that the user wrote, with its value.</summary>
internal sealed class Given<T>(Setting setting, Func<T> read) : Given(setting)
{
    /// <summary>It is checked only when asked for, so that a key which has no effect needs no sound value.</summary>
    public T Value => read();
}
