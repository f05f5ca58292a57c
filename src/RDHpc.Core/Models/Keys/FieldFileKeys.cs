namespace RDHpc.Models.Keys;

/// <summary>The keys of <c>{ file = ... }</c>, which may stand wherever an expression of place may.</summary>
internal static class FieldFileKeys
{
    public static Key<string> File { get; } =
        new(
            "field.file",
            KeyRole.Common,
            KeyTypes.Text,
            "This is a text, `.npy` or HDF5 file, or the folder of a run. Paths start at the model file."
        )
        {
            IsRequired = true,
            Example = "\"start.npy\"",
        };

    public static Key<string> Name { get; } =
        new(
            "field.name",
            KeyRole.Common,
            KeyTypes.Text,
            "This chooses the dataset, column or field. By default it is the only one, or that of the species or definition."
        );

    public static Key<bool> Resample { get; } =
        new("field.resample", KeyRole.Common, KeyTypes.Flag, "With `true`, an array of any size spans the domain.")
        {
            Default = false,
        };

    public static IReadOnlyList<Key> All { get; } = [File, Name, Resample];
}
