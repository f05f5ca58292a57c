using RDHpc.Catalog;
using RDHpc.Models;
using RDHpc.Models.Files;

namespace RDHpc.Tests.Support;

/// <summary>Reads models without running them.</summary>
internal static class Reading
{
    /// <summary>A species without any term, on a line.</summary>
    public const string Bare = """
        [domain]
        x = [0, 1]
        cells = 8
        [species.u]
        initial = 1
        [time]
        end = 0.01
        """;

    public static ModelFile File(params string[] overrides) => new("model.toml", Bare, overrides);

    public static Model BareModel(params string[] overrides) => MethodCatalog.Read(File(overrides));
}
