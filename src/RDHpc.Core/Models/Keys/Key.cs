namespace RDHpc.Models.Keys;

/// <summary>What a key means to a method that does not list it.</summary>
internal enum KeyRole
{
    /// <summary>It is part of every model, so no method needs to list it.</summary>
    Common,

    /// <summary>It changes the equation, so a method that does not list it refuses the model.</summary>
    Equation,

    /// <summary>It only tunes a method. Any other runs the model with a note, so that one file serves several.</summary>
    Tuning,
}

/// <summary>
/// The one declaration of a key of the model file. The checks of its value, the notes on it, the JSON schema and the
/// tables of the manual all follow from this.
/// </summary>
/// <param name="path">The dotted path without the user's own names, such as <c>species.noise</c>.</param>
/// <param name="description">What it means, in full sentences. The range and the default are added to it.</param>
internal class Key(string path, KeyRole role, ValueShape shape, string description)
{
    public string Path => path;

    /// <summary>The path of the table that holds it; empty at the top of the file.</summary>
    public string Table { get; } = path[..Math.Max(path.LastIndexOf('.'), 0)];

    public string Name { get; } = path[(path.LastIndexOf('.') + 1)..];

    public KeyRole Role => role;

    public ValueShape Shape => shape;

    public string Description => description;

    /// <summary>For a key whose role depends on what else is given: its role in one table.</summary>
    public Func<Section, KeyRole>? RoleIn { get; init; }

    /// <summary>True if no table of its kind can do without it.</summary>
    public bool IsRequired { get; init; }

    /// <summary>A value as one would write it, for the message when the key is missing.</summary>
    public string? Example { get; init; }

    /// <summary>The default as one would write it, or null if there is none.</summary>
    public virtual string? DefaultText => null;

    public override string ToString() => path;

    /// <summary>Reads the value now, so that its mistakes are found and its files are counted.</summary>
    public virtual void Check(Section section) { }
}

/// <summary>A key whose value a <see cref="Section"/> gives as a <typeparamref name="T"/>.</summary>
internal sealed class Key<T>(string path, KeyRole role, KeyType<T> type, string description)
    : Key(path, role, type.Shape, description)
{
    private readonly T? fallback;

    public KeyType<T> Type => type;

    public bool HasDefault { get; private init; }

    public T Default
    {
        get => fallback!;
        init
        {
            fallback = value;
            HasDefault = true;
        }
    }

    public override string? DefaultText => HasDefault ? ValueShape.Show(Default) : null;

    public override void Check(Section section) => section.Get(this);
}
