namespace RDHpc.Expressions;

/// <summary>A hash of text that is the same in every process and release, unlike <c>string.GetHashCode</c>.</summary>
internal static class StableHash
{
    /// <summary>32-bit FNV-1a over the UTF-16 code units.</summary>
    public static uint Of(string text) => text.Aggregate(2166136261, (hash, unit) => (hash ^ unit) * 16777619);
}
