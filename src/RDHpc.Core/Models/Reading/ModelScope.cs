using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Resolves the names of one model: its parameters, definitions and species, then the built-in ones.</summary>
internal sealed class ModelScope : IScope
{
    private const int LongestNameChain = 100;

    private readonly Dictionary<string, Declaration> declarations = [];
    private readonly Dictionary<string, Expr> resolved = [];
    private readonly List<string> resolving = [];
    private readonly List<ModelParameter> parameters = [];
    private readonly List<Concentration> species = [];
    private readonly HashSet<Symbol> fixedParameters = [];
    private readonly HashSet<string> setByEvents;
    private readonly Scalars values = new();
    private readonly DomainFunctions functions;
    private readonly Dictionary<(Key, Setting), object?> valuesOfKeys = [];
    private readonly Lock gate = new();
    private Domain? domain;
    private (string Path, uint Count) draws = ("", 0);

    public ModelScope(Setting file, Vocabulary vocabulary, string modelPath)
    {
        Vocabulary = vocabulary;
        ModelPath = modelPath;
        Root = new Section(this, file, kind: "");
        Root.AllowOnly([.. ModelKeys.All, .. vocabulary.MethodKeysIn("")]);
        Files = new FieldFileReader(Root);
        Unstructured = UnstructuredReader.Read(Root, modelPath);
        Dimensions = Unstructured?.Dimensions ?? DomainReader.Dimensions(Root);
        setByEvents = EventReader.Targets(Root);
        functions = new DomainFunctions(this);
        SpeciesSections = [.. Root.EntriesOf(ModelKeys.Species).Select(OpenSpecies)];
        HasFluid = SpeciesSections.Any(table => table.Has(FluidKeys.Friction));
        foreach (Setting entry in Root.EntriesOf(ModelKeys.Parameters))
        {
            Declare(entry, () => DefineParameter(entry));
        }

        foreach (Setting entry in Root.EntriesOf(ModelKeys.Definitions))
        {
            Declare(entry, () => Parse(entry));
        }

        foreach (Section table in SpeciesSections)
        {
            Expr value = AddSpecies(table);
            Declare(table.Setting, () => value);
        }

        // Resolving every name now finds mistakes in those that nothing uses, too.
        foreach ((string name, Declaration declaration) in declarations)
        {
            Resolve(name, declaration.Setting.KeyLocation);
        }

        Definitions =
        [
            .. Root.EntriesOf(ModelKeys.Definitions)
                .Select(entry => new Named(entry.Key, resolved[entry.Key], entry.Location)),
        ];
    }

    public Vocabulary Vocabulary { get; }

    public string ModelPath { get; }

    /// <summary>The top of the file.</summary>
    public Section Root { get; }

    public IReadOnlyList<Section> SpeciesSections { get; }

    public bool HasFluid { get; }

    /// <summary>It is known only after the species, whose boundary conditions say which axes are periodic.</summary>
    public Domain Domain
    {
        get => domain ?? throw new InvalidOperationException("The domain has not been read yet.");
        set => domain = value;
    }

    public int Dimensions { get; }

    /// <summary>The domain, if it is a mesh or a graph.</summary>
    public Domain? Unstructured { get; }

    /// <summary>The real species, and both parts of each complex one.</summary>
    public IReadOnlyList<Concentration> Species => species;

    public IReadOnlyList<Named> Definitions { get; }

    public FieldFileReader Files { get; }

    public IReadOnlyList<ModelParameter> Parameters => parameters;

    /// <summary>The first key that was found to use a convolution.</summary>
    public Given? FirstConvolution { get; set; }

    /// <summary>The names of the coordinates. A graph has none.</summary>
    public IEnumerable<string> Axes => Coordinate.Names.Take(Unstructured?.Graph is null ? Dimensions : 0);

    /// <summary>Reads a key's value the first time that it is asked for. Reading changes this scope, so threads take turns.</summary>
    public T ReadOnce<T>(Key<T> key, Setting setting, Func<T> read)
    {
        lock (gate)
        {
            if (!valuesOfKeys.TryGetValue((key, setting), out object? value))
            {
                value = read();
                valuesOfKeys[(key, setting)] = value;
            }

            return (T)value!;
        }
    }

    /// <summary>
    /// Reads those of the methods' keys in a table that are part of the model, so that their files are counted. A
    /// plain option waits until a method asks for it, since each may have a range of its own.
    /// </summary>
    public void CheckMethodKeys(Section section, string table)
    {
        foreach (Key key in Vocabulary.MethodKeysIn(table).Where(section.Has))
        {
            if (key.Role != KeyRole.Tuning || key.Shape is TableShape or NamedEntriesShape or ExpressionShape)
            {
                key.Check(section);
            }
        }
    }

    /// <summary>Checkpoints hold a fingerprint in which the files of a few keys count more than once.</summary>
    public void CountFilesAgain(IEnumerable<Section> tables, params Key[] keys)
    {
        foreach (Setting setting in tables.SelectMany(table => keys.Select(table.SettingOf)).OfType<Setting>())
        {
            Files.CountAgain(setting.Path);
        }
    }

    /// <summary>Each call of <c>random()</c> or <c>normal()</c> is a stream of its own, named for its key and its turn.</summary>
    public RandomDraw NextDraw(bool isNormal)
    {
        var draw = new RandomDraw(isNormal, StableHash.Of($"{draws.Path}#{draws.Count}"));
        draws.Count++;
        return draw;
    }

    public bool IsDeclared(string name) => declarations.ContainsKey(name);

    /// <summary>Reads a number or an expression, with no limit on what it may use.</summary>
    public Expr Parse(Setting setting)
    {
        (string, uint) outer = draws;
        draws = (setting.Path, 0);
        Expr expression = setting.Value switch
        {
            long integer => (double)integer,
            double number => number,
            string text => ParseText(text, setting.Location),
            Table when setting[FieldFileKeys.File.Name]?.Value is string && Dimensions > 0 => Files.Read(setting),
            Table when Unstructured?.Mesh is { } mesh => UnstructuredReader.ByRegion(mesh, setting, Parse),
            _ => throw setting.WrongKind("a number or an expression in quotes"),
        };
        draws = outer;
        return expression;
    }

    /// <summary>The value of an expression that is the same at all places and times, in every run.</summary>
    public double? FixedValue(Expr expression) =>
        expression.Symbols<Symbol>().All(fixedParameters.Contains) ? values.Evaluate(expression) : null;

    /// <summary>What a species' name stands for: a concentration, or a complex pair of them.</summary>
    public Expr SpeciesValue(string name) => resolved[name];

    /// <summary>The values of an expression of fixed parameters and one variable of its own.</summary>
    public double[] Tabulate(Setting setting, string variable, IEnumerable<double> arguments)
    {
        var symbol = new Parameter($"{setting.Path} {variable}");
        Expr formula = WithName(variable, symbol, () => this.Expression(setting, Uses.Nothing));
        if (formula.Symbols<Symbol>().Except(fixedParameters).Any(other => other != symbol))
        {
            throw setting.Error($"{setting.Path} must be the same in every run. Use no random parameter in it.");
        }

        var evaluator = new Evaluator([formula], values);
        return
        [
            .. arguments.Select(argument =>
            {
                values[symbol].Value = argument;
                return evaluator.Evaluate()[0];
            }),
        ];
    }

    /// <summary>Reads something while a name has a meaning of its own.</summary>
    private Expr WithName(string name, Expr value, Func<Expr> read)
    {
        Expr? hidden = resolved.GetValueOrDefault(name);
        resolved[name] = value;
        Expr result = read();
        resolved.Remove(name);
        if (hidden is not null)
        {
            resolved[name] = hidden;
        }

        return result;
    }

    /// <summary>Lets later expressions use a name, unless it already means something.</summary>
    public void Offer(string name, Expr value)
    {
        if (name != "t" && !Axes.Contains(name))
        {
            resolved.TryAdd(name, value);
        }
    }

    public Expr Name(Token name)
    {
        string text = name.Text;
        if (resolved.ContainsKey(text) || declarations.ContainsKey(text))
        {
            return Resolve(text, name.Location);
        }

        return text switch
        {
            "t" => RuntimeScalar.Time,
            "pi" or "π" => Math.PI,
            "r" => Distance.R,
            "vx" or "vy" or "vz" when HasFluid => new ParticleVelocity(text[1] - 'x'),
            "node" when Unstructured?.Graph is not null => new NodeLabel(),
            _ when name.Kind == TokenKind.Quoted => UnstructuredReader.Label(Unstructured?.Graph, name),
            "i" when species.Any(part => !declarations.ContainsKey(part.Name)) => ComplexAlgebra.I,
            _ when Axes.Contains(text) => new Coordinate(text[0] - 'x'),
            _ => throw new InputException(name.Location, $"Unknown name '{text}'. {MendForUnknown(text)}"),
        };
    }

    public Expr Call(Token function, IReadOnlyList<Expr> arguments) => functions.Call(function, arguments);

    /// <summary>
    /// A fixed whole exponent is filled in, so that kernels can multiply in place of taking logarithms.
    /// </summary>
    public Expr Power(Expr basis, Expr exponent)
    {
        if (!exponent.IsComplex() && FixedValue(exponent) is { } value && double.IsInteger(2 * value))
        {
            exponent = value;
        }

        return ComplexAlgebra.PowerOfModulus(basis, exponent) ?? Formulas.Power(basis, exponent);
    }

    private string MendForUnknown(string name)
    {
        string? nearest = Wording.Nearest(name, [.. declarations.Keys, .. resolved.Keys, .. Axes, "t", "pi"]);
        return name switch
        {
            "x" or "y" or "z" when Unstructured?.Graph is not null =>
                "A graph has no coordinates. Its labels are called node.",
            "x" or "y" or "z" when Unstructured is not null => $"The mesh does not extend along {name}.",
            "x" or "y" or "z" => $"The domain has no {name} axis; add {name} = [0, 1] to [domain].",
            "i" => "It is the imaginary unit once a species has complex = true.",
            "e" => "Write exp(1) for Euler's number.",
            _ when Functions.ByName.ContainsKey(name) => $"It is a function: write {name}(...).",
            _ when nearest is not null => $"Did you mean '{nearest}'?",
            _ => "Declare it under [parameters], [definitions] or [species].",
        };
    }

    private Section OpenSpecies(Setting table)
    {
        bool isComplex = new Section(this, table, "species").Get(SpeciesKeys.Complex);
        return new Section(this, table, "species") { IsComplex = isComplex };
    }

    private Expr AddSpecies(Section table)
    {
        if (!table.IsComplex)
        {
            return AddField(table, table.Name);
        }

        Concentration real = AddField(table, $"{table.Name}_re");
        Concentration imaginary = AddField(table, $"{table.Name}_im");
        return ComplexAlgebra.Pair(real, imaginary);
    }

    private Concentration AddField(Section table, string name)
    {
        if (species.Any(other => other.Name == name))
        {
            throw new InputException(table.KeyLocation, $"Two fields would be called {name}. Rename one species.");
        }

        var field = new Concentration(species.Count, name);
        species.Add(field);
        return field;
    }

    private Expr ParseText(string text, Location location)
    {
        try
        {
            return Parser.Parse(text, location, this);
        }
        catch (ComplexValueException error)
        {
            throw new InputException(location, error.Message);
        }
    }

    private void Declare(Setting entry, Func<Expr> define)
    {
        string? fault = entry.Key switch
        {
            _ when !Lexer.IsName(entry.Key) => "cannot be used in expressions, where names are letters, digits and _",
            "t" => "is reserved for the time",
            _ when Axes.Contains(entry.Key) => "is reserved for an axis of the domain",
            _ when IsDeclared(entry.Key) => $"is already taken by {declarations[entry.Key].Setting.Path}",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(entry.KeyLocation, $"The name '{entry.Key}' {fault}. Choose another.");
        }

        declarations[entry.Key] = new Declaration(entry, define);
    }

    private Expr Resolve(string name, Location use)
    {
        if (resolved.TryGetValue(name, out Expr? known))
        {
            return known;
        }

        int start = resolving.IndexOf(name);
        if (start >= 0)
        {
            throw new InputException(
                use,
                $"Circular definition: {string.Join(" -> ", resolving[start..])} -> {name}. Break the circle."
            );
        }

        if (resolving.Count >= LongestNameChain)
        {
            throw new InputException(
                use,
                $"More than {LongestNameChain} names wait on later ones. Define each before it is used."
            );
        }

        resolving.Add(name);
        resolved[name] = declarations[name].Define();
        resolving.RemoveAt(resolving.Count - 1);
        return resolved[name];
    }

    private Expr DefineParameter(Setting entry)
    {
        var symbol = new Parameter(entry.Key);
        if (entry.Value is Table)
        {
            Distribution law = DistributionReader.Read(new Section(this, entry, "parameters"));
            parameters.Add(new ModelParameter(symbol, double.NaN, law));
            return symbol;
        }

        Expr definition = Parse(entry);
        if (definition.Symbols<Symbol>().FirstOrDefault(used => used is not Parameter) is { } other)
        {
            throw entry.Error(
                $"A parameter is one number, but {entry.Key} depends on {other}. "
                    + (other is Distance ? "Declare r under [parameters] too." : "Move it to [definitions].")
            );
        }

        if (!definition.IsComplex())
        {
            return AddParameter(entry, symbol, definition);
        }

        Parameter real = AddParameter(entry, new($"re({symbol})"), definition.Re());
        Parameter imaginary = AddParameter(entry, new($"im({symbol})"), definition.Im());
        return ComplexAlgebra.Pair(real, imaginary);
    }

    private Parameter AddParameter(Setting entry, Parameter symbol, Expr definition)
    {
        parameters.Add(new ModelParameter(symbol, definition));
        if (FixedValue(definition) is { } value && !setByEvents.Contains(entry.Key))
        {
            if (!double.IsFinite(value))
            {
                throw entry.Error($"{entry.Path} is {value}. Give a finite number.");
            }

            fixedParameters.Add(symbol);
            values[symbol].Value = value;
        }

        return symbol;
    }

    private sealed record Declaration(Setting Setting, Func<Expr> Define);
}
