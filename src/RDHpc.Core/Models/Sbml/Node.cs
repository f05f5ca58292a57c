using System.Xml;
using System.Xml.Linq;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Sbml;

/// <summary>An element of an SBML file, which knows its place.</summary>
internal sealed record Node(XElement Element, string Path)
{
    public string Name => Element.Name.LocalName;

    public Location Location => new(Path, ((IXmlLineInfo)Element).LineNumber, ((IXmlLineInfo)Element).LinePosition);

    public string Id => Require("id");

    /// <summary>Without notes and annotations, which have no bearing on a run.</summary>
    public Node[] Children =>
        [
            .. Element
                .Elements()
                .Where(child => child.Name.LocalName is not ("notes" or "annotation" or "annotation-xml"))
                .Select(child => new Node(child, Path)),
        ];

    public string? this[string attribute] => Element.Attribute(attribute)?.Value.Trim();

    /// <summary>Document types, and so all entities, are refused: a model must not make us read other files.</summary>
    public static Node Parse(string text, string path)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };
        try
        {
            using var reader = XmlReader.Create(new StringReader(text.TrimStart()), settings);
            return new Node(XDocument.Load(reader, LoadOptions.SetLineInfo).Root!, path);
        }
        catch (XmlException error)
        {
            int doctype = text.IndexOf("<!DOCTYPE", StringComparison.Ordinal);
            if (error.LineNumber == 0 && doctype >= 0)
            {
                throw new InputException(
                    new Location(path, 1, 1).After(text.AsSpan(0, doctype)),
                    "SBML has no DOCTYPE, and DTDs and entities are not read. Remove it."
                );
            }

            throw new InputException(
                new Location(path, error.LineNumber, error.LinePosition),
                $"This is not well-formed XML: {error.Message} Mend it, or export the model again."
            );
        }
    }

    public Node? Child(string name) => Children.FirstOrDefault(child => child.Name == name);

    public Node[] List(string name) => Child(name)?.Children ?? [];

    public string Require(string attribute)
    {
        if (this[attribute] is not [_, ..] value)
        {
            throw Error($"<{Name}> lacks its {attribute}. Add it.");
        }

        return value;
    }

    public bool Flag(string attribute, bool otherwise) =>
        this[attribute] switch
        {
            null => otherwise,
            "true" or "1" => true,
            "false" or "0" => false,
            var other => throw Error($"{attribute} is '{other}'. Write true or false."),
        };

    public double? Number(string attribute) => this[attribute] is { } text ? ToNumber(text) : null;

    public double ToNumber(string text)
    {
        if (
            double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value)
            && double.IsFinite(value)
        )
        {
            return value;
        }

        throw Error($"'{text.Trim()}' is not a finite number. Write one such as 0.5 or 1e-3.");
    }

    public InputException Error(string message) => new(Location, message);

    public InputException Unsupported(string feature, string mend) =>
        Error($"The SBML feature {feature} is not supported. {mend}");
}
