namespace RDHpc.Cli.Plots;

/// <summary>One PNG, or one for each frame that is shown.</summary>
internal sealed record Figure(string Name, params IReadOnlyList<byte[]> Pictures)
{
    /// <summary>An observable's name may hold anything.</summary>
    public string FileName =>
        $"{string.Concat(Name.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '_' or '-' ? c : '_'))}.png";
}
