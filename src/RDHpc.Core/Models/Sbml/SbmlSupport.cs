namespace RDHpc.Models.Sbml;

/// <summary>Refuses, by name, whatever would change a run and is not read.</summary>
internal static class SbmlSupport
{
    private static readonly string[] Read =
    [
        "listOfFunctionDefinitions",
        "listOfCompartments",
        "listOfSpecies",
        "listOfParameters",
        "listOfInitialAssignments",
        "listOfRules",
        "listOfReactions",
        "listOfEvents",
    ];

    // SBML itself converts no units, and types only label things.
    private static readonly string[] Harmless =
    [
        "listOfUnitDefinitions",
        "listOfCompartmentTypes",
        "listOfSpeciesTypes",
    ];

    /// <summary>Gives the model of a file that can be run.</summary>
    public static Node Check(Node root)
    {
        if (root.Name != "sbml")
        {
            throw root.Error($"This XML file holds <{root.Name}>, not <sbml>. Give an SBML or a TOML model.");
        }

        string level = root.Require("level");
        if (level is not ("2" or "3"))
        {
            throw root.Unsupported($"Level {level}", "Convert the file to Level 2 or 3.");
        }

        if (
            root
                .Element.Attributes()
                .FirstOrDefault(a => a.Name.LocalName == "required" && a.Value.Trim() is "true" or "1") is
            { } package
        )
        {
            throw root.Unsupported(
                $"package {root.Element.GetPrefixOfNamespace(package.Name.Namespace)}",
                "Flatten the model to core SBML."
            );
        }

        Node model = root.Child("model") ?? throw root.Error("The file has no <model>. Add one.");
        Node[] reactions = model.List("listOfReactions");
        Node[] core = [.. model.Children.Where(part => part.Element.Name.Namespace == model.Element.Name.Namespace)];
        Refuse(
            core.Where(part => !Read.Concat(Harmless).Contains(part.Name)).SelectMany(list => list.Children),
            null,
            "Remove it."
        );
        Refuse(
            model.List("listOfRules").Where(rule => rule.Name != "assignmentRule"),
            null,
            "Write it as reactions, or as an assignment rule."
        );
        Refuse(
            model.List("listOfSpecies").Append(model).Where(node => node["conversionFactor"] is not null),
            "conversionFactor",
            "Put it in the stoichiometry."
        );
        Refuse(
            reactions.Where(reaction => reaction.Flag("fast", false)),
            "fast reaction",
            "Give it a kinetic law, and set fast=\"false\"."
        );
        Refuse(
            reactions.SelectMany(References).Select(reference => reference.Child("stoichiometryMath")),
            null,
            "Give a whole number."
        );
        Refuse(
            model.List("listOfEvents").Select(one => one.Child("delay")),
            "event delay",
            "Remove it, or add it to the trigger's time."
        );
        Refuse(
            model.List("listOfEvents").Select(one => one.Child("priority")),
            "event priority",
            "Remove it: events of one moment happen in the order of the file."
        );
        return model;
    }

    private static IEnumerable<Node> References(Node reaction) =>
        reaction.List("listOfReactants").Concat(reaction.List("listOfProducts"));

    /// <param name="feature">Null if the element's name says it.</param>
    private static void Refuse(IEnumerable<Node?> nodes, string? feature, string mend)
    {
        if (nodes.OfType<Node>().FirstOrDefault() is { } first)
        {
            throw first.Unsupported(feature ?? first.Name, mend);
        }
    }
}
