using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RDHpc.Models.Keys;

namespace RDHpc.Tests.Generated;

/// <summary>Writes rdhpc.schema.json from the declarations of the keys.</summary>
internal static class JsonSchema
{
    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text()
    {
        JsonObject schema = Table(ModelKeys.All);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "RDHpc model file");
        JsonObject byRegion = new()
        {
            ["description"] = "Values by the physical names of a mesh, or for all.",
            ["type"] = "object",
            ["additionalProperties"] = Reference("expression"),
        };
        schema["definitions"] = new JsonObject
        {
            ["number"] = new JsonObject { ["type"] = new JsonArray("number", "string") },
            ["expression"] = AnyOf([Reference("number"), Table(FieldFileKeys.All), byRegion]),
            ["condition"] = Expand(BoundaryKeys.ConditionShape),
            ["boundary"] = Expand(BoundaryKeys.Shape),
        };
        return schema.ToJsonString(Layout) + "\n";
    }

    private static JsonObject Of(ValueShape shape)
    {
        if (ReferenceEquals(shape, BoundaryKeys.Shape))
        {
            return Reference("boundary");
        }

        return ReferenceEquals(shape, BoundaryKeys.ConditionShape) ? Reference("condition") : Expand(shape);
    }

    private static JsonObject Expand(ValueShape shape) =>
        shape switch
        {
            FlagShape => new() { ["type"] = "boolean" },
            TextShape => new() { ["type"] = "string" },
            IntegerShape => new() { ["type"] = "integer" },
            NumberShape => Reference("number"),
            ExpressionShape => Reference("expression"),
            ChoiceShape choice => new() { ["enum"] = Words(choice.Words) },
            ListShape list => List(list),
            TableShape table => Table(table.Keys),
            NamedEntriesShape named => NamedEntries(named),
            AnyOfShape any => AnyOf(any.Alternatives.Select(Of)),
            _ => throw new NotSupportedException($"{shape} has no schema yet."),
        };

    private static JsonObject List(ListShape list)
    {
        JsonObject schema = new() { ["type"] = "array", ["items"] = Of(list.Item) };
        if (list.Least > 0)
        {
            schema["minItems"] = list.Least;
        }

        if (list.Most is { } most)
        {
            schema["maxItems"] = most;
        }

        return schema;
    }

    private static JsonObject NamedEntries(NamedEntriesShape named)
    {
        JsonObject schema = new() { ["type"] = "object", ["additionalProperties"] = Of(named.Entry) };
        if (named.UsualNames.Count > 0)
        {
            schema["properties"] = new JsonObject(
                named.UsualNames.Select(name => KeyValuePair.Create<string, JsonNode>(name, Of(named.Entry)))
            );
        }

        return schema;
    }

    private static JsonObject Table(IReadOnlyList<Key> keys)
    {
        JsonObject properties = [];
        foreach (IGrouping<string, Key> declarations in DeclaredKeys.WithMethodKeys(keys).GroupBy(key => key.Name))
        {
            properties[declarations.Key] = Property([.. declarations]);
        }

        JsonObject schema = new()
        {
            ["type"] = "object",
            ["properties"] = properties,
            ["additionalProperties"] = false,
        };
        if (keys.Any(key => key.IsRequired))
        {
            schema["required"] = Words(keys.Where(key => key.IsRequired).Select(key => key.Name));
        }

        return schema;
    }

    /// <summary>Several methods may each declare a key of one path. The schema then takes what any of them does.</summary>
    private static JsonObject Property(Key[] declarations)
    {
        ValueShape[] shapes = [.. declarations.Select(DeclaredKeys.ShapeOf)];
        if (shapes.All(shape => shape is ChoiceShape))
        {
            shapes = [new ChoiceShape([.. shapes.Cast<ChoiceShape>().SelectMany(choice => choice.Words).Distinct()])];
        }

        JsonObject[] alternatives = [.. shapes.Select(Of).DistinctBy(alternative => alternative.ToJsonString())];
        JsonObject schema = alternatives.Length == 1 ? alternatives[0] : AnyOf(alternatives);
        schema.Insert(0, "description", string.Join("\n", declarations.Select(Describe)));
        return schema;
    }

    private static string Describe(Key key)
    {
        List<string> sentences = [Regex.Replace(key.Description, @"\[([^\]]+)\]\([\w.#-]+\)", "$1")];
        if (DeclaredKeys.Readers(key) is [_, ..] methods)
        {
            sentences.Insert(0, $"For {string.Join(", ", methods)}:");
        }

        if (key.Shape.Range is { } range)
        {
            sentences.Add($"It must be {range}.");
        }

        if (key.DefaultText is { } fallback)
        {
            sentences.Add($"The default is {fallback}.");
        }

        return string.Join(' ', sentences);
    }

    private static JsonObject AnyOf(IEnumerable<JsonObject> alternatives) =>
        new() { ["anyOf"] = new JsonArray([.. alternatives]) };

    private static JsonObject Reference(string name) => new() { ["$ref"] = $"#/definitions/{name}" };

    private static JsonArray Words(IEnumerable<string> words) => new([.. words.Select(word => JsonValue.Create(word))]);
}
