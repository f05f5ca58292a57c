using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Makes the text of a new model from that of another.</summary>
internal sealed class ModelEditor(ModelFile file)
{
    private readonly Setting root = file.ReadSettings();

    public string Text => TomlWriter.Write(root);

    /// <summary>An override that adds parameters to those of a file.</summary>
    public static string AddingParameters(ModelFile file, IEnumerable<(string Name, double Value)> added)
    {
        IEnumerable<string> parameters = file.ReadSettings()
            .Section(ModelKeys.Parameters.Name)
            .Entries.Select(entry => $"\"{entry.Key}\" = {TomlWriter.Inline(entry)}")
            .Concat(added.Select(parameter => $"\"{parameter.Name}\" = {parameter.Value:E16}"));
        return $"{ModelKeys.Parameters}={{{string.Join(", ", parameters)}}}";
    }

    /// <summary>Removes a key from every table that has it.</summary>
    /// <param name="species">The only species to remove it from, if not from all.</param>
    public void Remove(Key key, string? species = null)
    {
        IEnumerable<Setting> tables = key.Table switch
        {
            "" => [root],
            "species" => root.Section(key.Table).Entries.Where(table => species is null || table.Key == species),
            _ => root[key.Table]?.OneOrMany ?? [],
        };
        foreach (Setting table in tables)
        {
            ((Table)table.Value).Entries.RemoveAll(entry => entry.Is(key.Name));
        }
    }
}
