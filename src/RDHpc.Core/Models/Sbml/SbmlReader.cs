using RDHpc.Models.Files;

namespace RDHpc.Models.Sbml;

/// <summary>
/// Turns SBML of Level 2 or 3 into the settings of an ordinary model, which point at the places in the XML. What a rule
/// assigns becomes a definition, and a species that reactions do not change a parameter.
/// </summary>
internal sealed class SbmlReader
{
    private readonly Node model;
    private readonly SbmlNames names;

    private SbmlReader(Node model)
    {
        this.model = model;
        names = new SbmlNames(model);
    }

    public static bool Recognises(string text) => text.AsSpan().TrimStart() is ['<', ..];

    public static Setting Read(string text, string path) =>
        new SbmlReader(SbmlSupport.Check(Node.Parse(text, path))).Root();

    private static Setting Add(Setting table, string key, object value, Node place)
    {
        var entry = new Setting(key, table.Child(key), value, place.Location, place.Location);
        ((Table)table.Value).Entries.Add(entry);
        return entry;
    }

    private static Setting Append(Setting list, Node place)
    {
        Setting item = list with { Value = new Table(), KeyLocation = place.Location, Location = place.Location };
        ((Sequence)list.Value).Items.Add(item);
        return item;
    }

    private static object Value(Spelling expression) =>
        double.TryParse(expression.Text, System.Globalization.NumberStyles.Float, null, out double number)
        && double.IsFinite(number)
            ? number
            : expression.Text;

    private Setting Root()
    {
        var root = new Setting("", "", new Table(), model.Location, model.Location);
        Setting parameters = Section("parameters");
        Setting definitions = Section("definitions");
        Setting species = Section("species");
        string[] lists = ["listOfCompartments", "listOfParameters", "listOfSpecies"];
        foreach (Node variable in lists.SelectMany(model.List))
        {
            string name = names.NameOf(variable);
            if (names.RuleFor(variable) is { } rule)
            {
                Add(definitions, name, names.Assigned(variable, rule).Text, rule);
            }
            else if (Reacts(variable))
            {
                Setting table = Add(species, name, new Table(), variable);
                Add(table, "initial", Value(names.Initial(variable)), variable);
            }
            else
            {
                Add(parameters, name, Value(names.Initial(variable)), variable);
            }
        }

        foreach ((Node local, string name) in names.Locals)
        {
            Add(parameters, name, local.ToNumber(local.Require("value")), local);
        }

        Setting reactions = Add(root, "reactions", new Sequence(), model);
        Setting events = Add(root, "events", new Sequence(), model);
        Setting observables = Section("observables");
        foreach (Node reaction in model.List("listOfReactions"))
        {
            AddReaction(reactions, reaction);
        }

        foreach (Node one in model.List("listOfEvents"))
        {
            AddEvent(events, one);
        }

        foreach (Node one in model.List("listOfSpecies"))
        {
            Add(observables, names.NameOf(one), names.NameOf(one), one);
        }

        // The file counts molecules, so it is a jump process unless the user sets another method.
        Setting solver = Section("solver");
        Add(solver, "method", "gillespie", model);
        ((Table)root.Value).Entries.RemoveAll(section =>
            section.Value is Table { Entries: [] } or Sequence { Items: [] }
        );
        return root;

        Setting Section(string key) => Add(root, key, new Table(), model);
    }

    private bool Reacts(Node variable) =>
        variable.Name == "species"
        && !variable.Flag("boundaryCondition", false)
        && !variable.Flag("constant", false)
        && names.RuleFor(variable) is null;

    private void AddReaction(Setting list, Node reaction)
    {
        string left = Side("listOfReactants");
        string right = Side("listOfProducts");
        string law = names.Law(reaction).Text;
        if (left.Length + right.Length == 0)
        {
            return;
        }

        // Level 2 calls every reaction reversible unless told otherwise, but only a law with a difference is so.
        bool reversible = reaction.Flag("reversible", true) && law.Replace("e-", "").Contains('-');
        Setting table = Append(list, reaction);
        Add(table, "name", names.NameOf(reaction), reaction);
        Add(table, "equation", $"{left} {(reversible ? "<->" : "->")} {right}".Trim(), reaction);
        Add(table, "law", law, reaction.Child("kineticLaw")!);

        string Side(string name) =>
            string.Join(" + ", reaction.List(name).Select(Participant).Where(text => text.Length > 0));
    }

    private string Participant(Node reference)
    {
        Node species = names.Variable(reference.Require("species"), reference);
        double count = reference.Number("stoichiometry") ?? 1;
        if (species.Name != "species")
        {
            throw reference.Error($"{species.Id} is not a species. Name one.");
        }

        if (!Reacts(species) || count == 0)
        {
            return "";
        }

        if (!double.IsInteger(count) || count < 0)
        {
            throw reference.Unsupported(
                $"stoichiometry of {count}",
                "Particles react in whole numbers: scale the reaction."
            );
        }

        if (count == 1)
        {
            return names.NameOf(species);
        }

        return $"{count} {names.NameOf(species)}";
    }

    private void AddEvent(Setting list, Node one)
    {
        Node trigger = one.Child("trigger")
            ?? throw one.Error("This event has no <trigger>. Add one, or remove the event.");
        Setting table = Append(list, one);
        Add(table, "when", names.Read(trigger).Text, trigger);
        Setting set = Add(table, "set", new Table(), one);
        foreach (Node assignment in one.List("listOfEventAssignments"))
        {
            Node variable = names.Variable(assignment.Require("variable"), assignment);
            Add(set, names.NameOf(variable), Value(names.Assigned(variable, assignment)), assignment);
        }

        Add(table, "at_start", !trigger.Flag("initialValue", true), trigger);
        Add(table, "persistent", trigger.Flag("persistent", true), trigger);
        Add(table, "fresh_values", !one.Flag("useValuesFromTriggerTime", true), one);
    }
}
