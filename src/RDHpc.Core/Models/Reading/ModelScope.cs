using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Resolves the names of one model: its parameters, definitions and species, then the built-in ones.</summary>
internal sealed class ModelScope : IScope
{
    private const int LongestNameChain = 100;

    private static readonly string[] DomainFunctions =
    [
        "integral",
        "mean",
        "at",
        "convolve",
        "laplace",
        "random",
        "normal",
    ];

    private readonly Dictionary<string, Declaration> declarations = [];
    private readonly Dictionary<string, Expr> resolved = [];
    private readonly List<string> resolving = [];
    private readonly List<ModelParameter> parameters = [];
    private readonly List<Concentration> species = [];
    private readonly HashSet<Symbol> fixedParameters = [];
    private readonly HashSet<string> setByEvents;
    private readonly Scalars values = new();
    private readonly ConvolutionReader convolutions;
    private readonly bool hasFluid;
    private (string Path, uint Count) draws = ("", 0);

    public ModelScope(Setting root, Domain? unstructured, string modelPath)
    {
        Files = new(this, root, modelPath);
        Unstructured = unstructured;
        Dimensions = unstructured?.Dimensions ?? DomainReader.Dimensions(root["domain"]);
        setByEvents = EventReader.Targets(root);
        convolutions = new ConvolutionReader(Dimensions);
        hasFluid = ElectrolyteReader.HasFluid(root);
        foreach (Setting entry in root.Section("parameters").Entries)
        {
            Declare(entry, () => DefineParameter(entry));
        }

        foreach (Setting entry in root.Section("definitions").Entries)
        {
            Declare(entry, () => Parse(entry));
        }

        foreach (Setting entry in root.Section("species").Entries)
        {
            Expr value =
                entry["complex"]?.Flag() == true
                    ? ComplexAlgebra.Pair(AddSpecies(entry, "_re"), AddSpecies(entry, "_im"))
                    : AddSpecies(entry, "");
            Declare(entry, () => value);
        }

        // Resolving every name now finds mistakes in those that nothing uses, too.
        foreach ((string name, Declaration declaration) in declarations)
        {
            Resolve(name, declaration.Setting.KeyLocation);
        }

        Definitions =
        [
            .. root.Section("definitions")
                .Entries.Select(entry => new Named(entry.Key, resolved[entry.Key], entry.Location)),
        ];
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
    public Setting? FirstToConvolve { get; set; }

    private IEnumerable<string> Axes => Coordinate.Names.Take(Unstructured?.Graph is null ? Dimensions : 0);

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
            Table when setting["file"]?.Value is string && Dimensions > 0 => Files.Read(setting),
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
    public Expr SpeciesValue(Setting table) => resolved[table.Key];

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
    public Expr WithName(string name, Expr value, Func<Expr> read)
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
            "vx" or "vy" or "vz" when hasFluid => new ParticleVelocity(text[1] - 'x'),
            "node" when Unstructured?.Graph is not null => new NodeLabel(),
            _ when name.Kind == TokenKind.Quoted => UnstructuredReader.Label(Unstructured?.Graph, name),
            "i" when species.Any(part => !declarations.ContainsKey(part.Name)) => ComplexAlgebra.I,
            _ when Axes.Contains(text) => new Coordinate(text[0] - 'x'),
            _ => throw new InputException(
                name.Location,
                $"Unknown name '{text}'. "
                    + text switch
                    {
                        "x" or "y" or "z" when Unstructured?.Graph is not null =>
                            "A graph has no coordinates. Its labels are called node.",
                        "x" or "y" or "z" when Unstructured is not null => $"The mesh does not extend along {text}.",
                        "x" or "y" or "z" => $"The domain has no {text} axis; add {text} = [0, 1] to [domain].",
                        "i" => "It is the imaginary unit once a species has complex = true.",
                        "e" => "Write exp(1) for Euler's number.",
                        _ when Functions.ByName.ContainsKey(text) => $"It is a function: write {text}(...).",
                        _ => Wording.Nearest(text, [.. declarations.Keys, .. resolved.Keys, .. Axes, "t", "pi"])
                            is { } nearest
                            ? $"Did you mean '{nearest}'?"
                            : "Declare it under [parameters], [definitions] or [species].",
                    }
            ),
        };
    }

    public Expr Call(Token function, IReadOnlyList<Expr> arguments)
    {
        string name = function.Text;
        switch (name)
        {
            case "min" or "max" when arguments.Count > 2:
                return arguments.Aggregate(name == "min" ? Formulas.Min : Formulas.Max);
            case "min" or "max" when arguments.Count == 1:
            case "integral" or "mean":
                ReductionKind kind = Enum.Parse<ReductionKind>(name, ignoreCase: true);
                if (Take(1)[0].IsComplex() && kind is ReductionKind.Min or ReductionKind.Max)
                {
                    throw ComplexAlgebra.NotReal(name);
                }

                return arguments[0].ByParts(part => new Reduction(kind, part));
            case "at":
                return Take(1 + Dimensions)[0].ByParts(part => At(function, [part, .. arguments.Skip(1)]));
            case "convolve":
                return convolutions.Read(Take(2)[0], arguments[1], function.Location);
            case "random" or "normal":
                Take(0);
                return new RandomDraw(name == "normal", StableHash.Of($"{draws.Path}#{draws.Count++}"));
            case "dx" or "dy" or "dz":
                Expr operand = Take(1)[0];
                return Differentiate(function, () => operand.Along(name[1] - 'x'));
            case "laplace":
                Expr field = Take(1)[0];
                return Differentiate(function, () =>
                    Formulas.Sum(Enumerable.Range(0, Dimensions).Select(axis => field.Along(axis).Along(axis)))
                );
            case "pow":
                return Power(Take(2)[0], arguments[1]);
            default:
                if (Functions.ByName.GetValueOrDefault(name) is not { } known)
                {
                    throw UnknownFunction(function);
                }

                return known.Apply(Take(known.Arity));
        }

        IReadOnlyList<Expr> Take(int count)
        {
            if (arguments.Count != count)
            {
                throw new InputException(
                    function.Location,
                    $"{name} takes {Wording.Count(count, "argument")} here, but has {arguments.Count}."
                        + name switch
                        {
                            "at" =>
                                $" Write at({string.Join(", ", (Unstructured?.Graph is null ? Axes : ["label"]).Prepend("expression"))}).",
                            "convolve" => " Write convolve(kernel, expression).",
                            "if" => " Write if(condition, then, otherwise).",
                            "random" or "normal" => $" Scale and shift its result, as in 1 + 0.1*{name}().",
                            _ => " Check the commas; decimals are written with a point.",
                        }
                );
            }

            return arguments;
        }
    }

    /// <summary>
    /// A fixed whole exponent is filled in, so that kernels can multiply in place of taking logarithms.
    /// </summary>
    public Expr Power(Expr basis, Expr exponent)
    {
        exponent =
            !exponent.IsComplex() && FixedValue(exponent) is { } value && double.IsInteger(2 * value)
                ? value
                : exponent;
        return ComplexAlgebra.PowerOfModulus(basis, exponent) ?? Formulas.Power(basis, exponent);
    }

    private Concentration AddSpecies(Setting table, string suffix)
    {
        var part = new Concentration(species.Count, table.Key + suffix);
        species.Add(
            species.All(other => other.Name != part.Name)
                ? part
                : throw new InputException(
                    table.KeyLocation,
                    $"Two fields would be called {part.Name}. Rename one species."
                )
        );
        return part;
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
        string? fault =
            !Lexer.IsName(entry.Key) ? "cannot be used in expressions, where names are letters, digits and _"
            : entry.Key == "t" ? "is reserved for the time"
            : Axes.Contains(entry.Key) ? "is reserved for an axis of the domain"
            : declarations.GetValueOrDefault(entry.Key) is { } other ? $"is already taken by {other.Setting.Path}"
            : null;
        declarations[entry.Key] = fault is null
            ? new Declaration(entry, define)
            : throw new InputException(entry.KeyLocation, $"The name '{entry.Key}' {fault}. Choose another.");
    }

    private Expr Resolve(string name, Location use)
    {
        if (resolved.TryGetValue(name, out Expr? known))
        {
            return known;
        }

        if (resolving.IndexOf(name) is >= 0 and var start)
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
            parameters.Add(new ModelParameter(symbol, double.NaN, DistributionReader.Read(this, entry)));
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

        return definition.IsComplex()
            ? ComplexAlgebra.Pair(
                AddParameter(entry, new($"re({symbol})"), definition.Re()),
                AddParameter(entry, new($"im({symbol})"), definition.Im())
            )
            : AddParameter(entry, symbol, definition);
    }

    private Parameter AddParameter(Setting entry, Parameter symbol, Expr definition)
    {
        parameters.Add(new ModelParameter(symbol, definition));
        if (FixedValue(definition) is { } value && !setByEvents.Contains(entry.Key))
        {
            fixedParameters.Add(symbol);
            values[symbol].Value = double.IsFinite(value)
                ? value
                : throw entry.Error($"{entry.Path} is {value}. Give a finite number.");
        }

        return symbol;
    }

    private static Reduction At(Token function, IReadOnlyList<Expr> arguments)
    {
        if (arguments.Skip(1).Any(coordinate => coordinate.DependsOn(Dependence.Space) || coordinate.IsComplex()))
        {
            throw new InputException(function.Location, "at(...) needs one point. Give numbers for its coordinates.");
        }

        return new Reduction(
            ReductionKind.At,
            arguments[0],
            arguments.ElementAtOrDefault(1),
            arguments.ElementAtOrDefault(2),
            arguments.ElementAtOrDefault(3)
        );
    }

    private Expr Differentiate(Token function, Func<Expr> derivative)
    {
        string axis = function.Is("laplace") ? "x" : function.Text[1..];
        try
        {
            if (!Axes.Contains(axis))
            {
                throw new InputException(
                    $"{function.Text}(...) needs the {axis} axis. Add {axis} = [0, 1] to [domain], or drop the term."
                );
            }

            return derivative();
        }
        catch (InputException error)
        {
            throw new InputException(function.Location, error.Message);
        }
    }

    private InputException UnknownFunction(Token function) =>
        new(
            function.Location,
            declarations.ContainsKey(function.Text) || Axes.Append("t").Contains(function.Text)
                ? $"'{function.Text}' is not a function. For a product write {function.Text}*(...)."
                : $"Unknown function '{function.Text}'. "
                    + Wording.Suggest(function.Text, [.. DomainFunctions, .. Functions.ByName.Keys])
        );

    private sealed record Declaration(Setting Setting, Func<Expr> Define);
}
