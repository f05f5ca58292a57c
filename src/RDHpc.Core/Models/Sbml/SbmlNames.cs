using RDHpc.Diagnostics;

namespace RDHpc.Models.Sbml;

/// <summary>
/// What the ids of an SBML model stand for. Each species is kept as its amount, so in mathematics it is divided by its
/// compartment unless it has only substance units.
/// </summary>
internal sealed class SbmlNames
{
    private readonly Dictionary<string, Node> things;
    private readonly Dictionary<string, Node> rules;
    private readonly Dictionary<string, Node> starts;
    private readonly HashSet<string> taken = ["t", "and", "or", "not"];
    private readonly Dictionary<string, string> names;
    private readonly Dictionary<Node, string> locals = [];
    private readonly MathMl math;

    public SbmlNames(Node model)
    {
        string[] lists = ["listOfCompartments", "listOfSpecies", "listOfParameters", "listOfReactions"];
        things = Index(lists.SelectMany(model.List), "id");
        math = new MathMl(Index(model.List("listOfFunctionDefinitions"), "id"));
        rules = Index(model.List("listOfRules"), "variable");
        starts = Index(model.List("listOfInitialAssignments"), "symbol");
        names = things.Keys.Except(taken).ToDictionary(id => id);
        taken.UnionWith(names.Keys);
        foreach (string reserved in things.Keys.Except(names.Keys).ToArray())
        {
            names[reserved] = Unused(reserved);
        }

        foreach (Node reaction in model.List("listOfReactions"))
        {
            foreach (Node local in LocalsOf(reaction))
            {
                locals[local] = Unused($"{reaction.Id}_{local.Id}");
            }
        }

        // This refuses an assignment to what is no variable.
        foreach ((string id, Node assignment) in rules.Concat(starts))
        {
            Variable(id, assignment);
        }
    }

    /// <summary>The parameters of all kinetic laws, each named after its reaction.</summary>
    public IReadOnlyDictionary<Node, string> Locals => locals;

    /// <summary>The id, unless the expression language reserves it.</summary>
    public string NameOf(Node thing) => names[thing.Id];

    public Node? RuleFor(Node thing) => rules.GetValueOrDefault(thing.Id);

    /// <summary>The compartment, species or parameter that an element refers to.</summary>
    public Node Variable(string id, Node user)
    {
        if (things.GetValueOrDefault(id) is not { Name: not "reaction" } thing)
        {
            throw user.Error(
                $"'{id}' is no compartment, species or parameter, and variable stoichiometry is not supported. {Wording.Suggest(id, things.Keys)}"
            );
        }

        return thing;
    }

    public Spelling Read(Node owner) => math.Read(owner, Now);

    /// <summary>What an assignment gives a variable; for a species, as an amount.</summary>
    public Spelling Assigned(Node variable, Node assignment) =>
        Volume(variable) is { } volume ? Read(assignment).Times(Now(volume, variable)) : Read(assignment);

    /// <summary>The value at t = 0, in terms of parameters alone; for a species, its amount.</summary>
    public Spelling Initial(Node variable)
    {
        if ((RuleFor(variable) ?? starts.GetValueOrDefault(variable.Id)) is { } assignment)
        {
            return Volume(variable) is { } volume
                ? math.Read(assignment, AtStart).Times(AtStart(volume, variable))
                : math.Read(assignment, AtStart);
        }

        if (variable.Number("initialConcentration") is { } concentration)
        {
            return Spelling.Of(concentration).Times(AtStart(variable.Require("compartment"), variable));
        }

        double? value = variable.Number("initialAmount") ?? variable.Number("value") ?? variable.Number("size");
        if (value is null && variable.Name != "compartment")
        {
            throw variable.Error($"The {variable.Name} {variable.Id} has no initial value. Give it one.");
        }

        return Spelling.Of(value ?? 1);
    }

    /// <summary>A reaction's firings per time. Its own parameters hide the model's.</summary>
    public Spelling Law(Node reaction, Func<string?, Node, Spelling>? outer = null)
    {
        if (reaction.Child("kineticLaw") is not { } law)
        {
            throw reaction.Error($"The reaction {reaction.Id} has no <kineticLaw>. Add one.");
        }

        return math.Read(law, (id, user) =>
            Array.Find(LocalsOf(reaction), local => local.Id == id) is { } own
                ? new(locals[own])
                : (outer ?? Now)(id, user)
        );
    }

    private static Node[] LocalsOf(Node reaction) =>
        reaction.Child("kineticLaw") is { } law
            ? [.. law.List("listOfLocalParameters"), .. law.List("listOfParameters")]
            : [];

    private static Dictionary<string, Node> Index(IEnumerable<Node> nodes, string key)
    {
        Dictionary<string, Node> index = [];
        foreach (Node node in nodes)
        {
            if (!index.TryAdd(node.Require(key), node))
            {
                throw node.Error($"The {key} '{node[key]}' is used twice. Keep one.");
            }
        }

        return index;
    }

    private string Unused(string wanted) => taken.Add(wanted) ? wanted : Unused($"{wanted}_");

    /// <summary>The compartment of a species that stands for its concentration.</summary>
    private string? Volume(Node variable)
    {
        if (variable.Name != "species" || variable.Flag("hasOnlySubstanceUnits", false))
        {
            return null;
        }

        Node compartment = Variable(variable.Require("compartment"), variable);
        if (compartment.Number("spatialDimensions") == 0)
        {
            return null;
        }

        if (compartment.Name != "compartment")
        {
            throw variable.Error($"{compartment.Id} is not a compartment. Name one.");
        }

        return compartment.Id;
    }

    private Spelling Now(string? id, Node user) =>
        id is null ? new("t") : Meaning(id, user, Now, variable => new(NameOf(variable)));

    private Spelling AtStart(string? id, Node user) =>
        id is null
            ? Spelling.Of(0)
            : Meaning(id, user, AtStart, variable =>
                variable.Name == "species" || RuleFor(variable) is not null ? Initial(variable) : new(NameOf(variable))
            );

    private Spelling Meaning(string id, Node user, Func<string?, Node, Spelling> name, Func<Node, Spelling> stored)
    {
        if (things.GetValueOrDefault(id) is { Name: "reaction" } reaction)
        {
            return Law(reaction, name);
        }

        Node variable = Variable(id, user);
        return Volume(variable) is { } volume ? stored(variable).Over(name(volume, user)) : stored(variable);
    }
}
