using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>A key that a model gives, and that only some methods read.</summary>
/// <param name="Path">That of its declarations.</param>
internal sealed record KeyUse(string Path, KeyRole Role, Given Given)
{
    public static IReadOnlyList<KeyUse> AllIn(Model model)
    {
        ModelScope scope = model.Section.Scope;
        Key[] declared =
        [
            .. SpeciesKeys.All,
            .. ReactionKeys.All,
            .. TimeKeys.All,
            .. SolverKeys.All,
            .. scope.Vocabulary.MethodKeys,
        ];
        ILookup<string, Key> byTable = declared
            .Where(key => key.Role != KeyRole.Common)
            .DistinctBy(key => key.Path)
            .ToLookup(key => key.Table);
        return [.. byTable.SelectMany(keys => HoldersOf(keys.Key).SelectMany(holder => In(holder, keys)))];

        IEnumerable<Section> HoldersOf(string table) =>
            table switch
            {
                "species" => scope.SpeciesSections,
                "reactions" => model.Reactions.Select(reaction => reaction.Section),
                _ => [model.Section],
            };
    }

    private static IEnumerable<KeyUse> In(Section holder, IEnumerable<Key> keys)
    {
        foreach (Key key in keys)
        {
            // An empty list or table says nothing.
            if (holder.SettingOf(key) is { Value: not (Table { Entries: [] } or Sequence { Items: [] }) } setting)
            {
                yield return new KeyUse(key.Path, key.RoleIn?.Invoke(holder) ?? key.Role, new Given(setting));
            }
        }
    }
}
