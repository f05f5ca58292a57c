using RDHpc.Diagnostics;

namespace RDHpc.Models.Sbml;

/// <summary>How tightly a piece of an expression holds together.</summary>
internal enum Tightness
{
    Sum,
    Product,
    Atom,
}

/// <summary>A piece of an expression, as a model file would spell it.</summary>
internal sealed record Spelling(string Text, Tightness Tightness = Tightness.Atom)
{
    public static Spelling Of(double value) => new(Wording.Tidy(value), value < 0 ? Tightness.Sum : Tightness.Atom);

    public Spelling Times(Spelling other) =>
        new($"{Within(Tightness.Product)}*{other.Within(Tightness.Atom)}", Tightness.Product);

    public Spelling Over(Spelling other) =>
        new($"{Within(Tightness.Product)}/{other.Within(Tightness.Atom)}", Tightness.Product);

    public string Within(Tightness needed) => Tightness < needed ? $"({Text})" : Text;
}

/// <summary>Spells the MathML subset of SBML in the expression language. Calls of functions are written out.</summary>
/// <param name="functions">The file's function definitions, by id.</param>
internal sealed class MathMl(IReadOnlyDictionary<string, Node> functions)
{
    private const int Deepest = 400;
    private const int Longest = 200_000;
    private const int MostNodes = 2_000_000;

    // As SBML Level 3 fixes it.
    private const double Avogadro = 6.02214179e23;

    private static readonly Dictionary<string, string> Patterns = new()
    {
        ["abs"] = "abs({0})",
        ["exp"] = "exp({0})",
        ["ln"] = "log({0})",
        ["floor"] = "floor({0})",
        ["ceiling"] = "ceil({0})",
        ["factorial"] = "gamma({0} + 1)",
        ["not"] = "(not {0})",
        ["sec"] = "(1/cos({0}))",
        ["csc"] = "(1/sin({0}))",
        ["cot"] = "(1/tan({0}))",
        ["sech"] = "sech({0})",
        ["csch"] = "(1/sinh({0}))",
        ["coth"] = "(1/tanh({0}))",
        ["arcsec"] = "acos(1/{0})",
        ["arccsc"] = "asin(1/{0})",
        ["arccot"] = "atan(1/{0})",
        ["arcsech"] = "acosh(1/{0})",
        ["arccsch"] = "asinh(1/{0})",
        ["arccoth"] = "atanh(1/{0})",
        ["power"] = "pow({0}, {1})",
        ["implies"] = "((not {0}) or {1})",
        ["quotient"] = "(sign({0}/{1})*floor(abs({0}/{1})))",
        ["rem"] = "({0} - {1}*sign({0}/{1})*floor(abs({0}/{1})))",
    };

    private static readonly Dictionary<string, string> Relations = new()
    {
        ["eq"] = "==",
        ["neq"] = "!=",
        ["gt"] = ">",
        ["lt"] = "<",
        ["geq"] = ">=",
        ["leq"] = "<=",
    };

    private int depth;
    private int nodes;

    /// <param name="owner">An element with a <c>math</c> in it.</param>
    /// <param name="name">Spells an id, or the time for null. The node is where it is used.</param>
    public Spelling Read(Node owner, Func<string?, Node, Spelling> name)
    {
        if (owner.Child("math")?.Children is not [var only])
        {
            throw owner.Error($"<{owner.Name}> needs a <math> with one expression. Add it.");
        }

        return Spell(only, name);
    }

    private static Spelling Number(Node cn)
    {
        double[] parts =
        [
            .. cn.Element.Nodes().OfType<System.Xml.Linq.XText>().Select(part => cn.ToNumber(part.Value)),
        ];
        return (cn["type"], parts) switch
        {
            _ when cn["base"] is not (null or "10") => throw cn.Unsupported(
                "base of a number",
                "Write it in decimals."
            ),
            ("e-notation", [var mantissa, var exponent]) when !$"{mantissa:R}".Contains('E') => Spelling.Of(
                cn.ToNumber($"{mantissa:R}e{exponent}")
            ),
            ("e-notation", [var mantissa, var exponent]) => Spelling.Of(mantissa * Math.Pow(10, exponent)),
            ("rational", [var above, var below]) => Spelling.Of(above).Over(Spelling.Of(below)),
            (null or "real" or "integer" or "double", [var value]) => Spelling.Of(value),
            _ => throw cn.Error("This number is not of a form that SBML allows. Write it as a plain real."),
        };
    }

    private static Spelling Join(Spelling[] operands, string word, string none) =>
        new(
            operands.Length == 0 ? none : $"({string.Join($" {word} ", operands.Select(one => $"({one.Text} != 0)"))})"
        );

    private Spelling Spell(Node node, Func<string?, Node, Spelling> name)
    {
        depth++;
        nodes++;
        if (depth > Deepest || nodes > MostNodes)
        {
            throw node.Error(
                "This expression is circular, or far too large once its functions are written out. Simplify it."
            );
        }

        Spelling result = node.Name switch
        {
            "cn" => Number(node),
            "ci" => name(node.Element.Value.Trim(), node),
            "csymbol" => node.Require("definitionURL").Split('/')[^1] switch
            {
                "time" => name(null, node),
                "avogadro" => Spelling.Of(Avogadro),
                var other => throw node.Unsupported($"csymbol {other}", "Write the expression without it."),
            },
            "true" => Spelling.Of(1),
            "false" => Spelling.Of(0),
            "pi" => Spelling.Of(Math.PI),
            "exponentiale" => Spelling.Of(Math.E),
            "semantics" or "degree" or "logbase" or "otherwise" when node.Children is [var inner] => Spell(inner, name),
            "piecewise" => Piecewise(node, name),
            "apply" when node.Children is [var head, .. var rest] => Apply(head, rest, name),
            _ => throw node.Unsupported($"<{node.Name}> in MathML", "Write the expression without it."),
        };
        depth--;
        if (result.Text.Length <= Longest)
        {
            return result;
        }

        throw node.Error("This expression is far too long once it is written out. Simplify it.");
    }

    /// <summary>Where no piece holds and there is no other value, SBML leaves it undefined: so it is NaN.</summary>
    private Spelling Piecewise(Node node, Func<string?, Node, Spelling> name)
    {
        Spelling rest = node.Child("otherwise") is { } otherwise ? Spell(otherwise, name) : new Spelling("sqrt(-1)");
        foreach (Node piece in node.Children.Where(part => part.Name != "otherwise").Reverse())
        {
            if (piece.Children is not [var value, var condition])
            {
                throw piece.Error("A <piece> holds a value and a condition. Give both.");
            }

            rest = new Spelling($"if({Spell(condition, name).Text}, {Spell(value, name).Text}, {rest.Text})");
        }

        return rest;
    }

    private Spelling Apply(Node head, Node[] rest, Func<string?, Node, Spelling> name)
    {
        Spelling[] a = [.. rest.Select(operand => Spell(operand, name))];
        string[] atoms = [.. a.Select(operand => operand.Within(Tightness.Atom))];
        return (head.Name, a.Length) switch
        {
            ("ci", _) => Call(head, a, name),
            ("csymbol", _) => throw head.Unsupported(
                $"csymbol {head.Require("definitionURL").Split('/')[^1]}",
                "Write the expression without it."
            ),
            ("plus", 0) => Spelling.Of(0),
            ("plus", _) => new(
                string.Join(" + ", a.Select((term, i) => i == 0 ? term.Text : term.Within(Tightness.Product))),
                Tightness.Sum
            ),
            ("minus", 1) => new($"-{atoms[0]}", Tightness.Sum),
            ("minus", 2) => new($"{a[0].Text} - {a[1].Within(Tightness.Product)}", Tightness.Sum),
            ("times", _) => a.DefaultIfEmpty(Spelling.Of(1)).Aggregate((product, factor) => product.Times(factor)),
            ("divide", 2) => a[0].Over(a[1]),
            ("root", 1) => new($"sqrt({a[0].Text})"),
            ("root", 2) => new($"pow({a[1].Text}, 1/{atoms[0]})"),
            ("log", 1) => new($"log10({a[0].Text})"),
            ("log", 2) => new($"(log({a[1].Text})/log({a[0].Text}))"),
            ("min" or "max", 1) => a[0],
            ("min" or "max", > 1) => new($"{head.Name}({string.Join(", ", a.Select(operand => operand.Text))})"),
            ("and", _) => Join(a, "and", "1"),
            ("or", _) => Join(a, "or", "0"),
            ("xor", _) => new($"mod({Join(a, "+", "0").Text}, 2)"),
            (_, > 1) when Relations.TryGetValue(head.Name, out string? sign) => new(
                $"({string.Join(" and ", atoms.Zip(atoms[1..], (left, right) => $"{left} {sign} {right}"))})"
            ),
            (_, 1) when head.Name.Replace("arc", "").TrimEnd('h') is "sin" or "cos" or "tan" => new(
                $"{head.Name.Replace("arc", "a")}({a[0].Text})"
            ),
            _ when Patterns.TryGetValue(head.Name, out string? pattern)
                    && a.Length == (pattern.Contains("{1}") ? 2 : 1) => new(string.Format(pattern, atoms)),
            _ => throw head.Unsupported(
                $"<{head.Name}> with {Wording.Count(a.Length, "argument")}",
                "Write the expression without it."
            ),
        };
    }

    private Spelling Call(Node head, Spelling[] arguments, Func<string?, Node, Spelling> outer)
    {
        string id = head.Element.Value.Trim();
        Node? lambda = functions.GetValueOrDefault(id)?.Child("math")?.Children.FirstOrDefault();
        lambda = lambda?.Name == "semantics" ? lambda.Child("lambda") : lambda;
        if (lambda?.Children is not [.. var variables, var body])
        {
            throw head.Error($"No function definition gives '{id}'. {Wording.Suggest(id, functions.Keys)}");
        }

        string[] names = [.. variables.Select(variable => variable.Element.Value.Trim())];
        if (names.Length != arguments.Length)
        {
            throw head.Error(
                $"{id} takes {Wording.Count(names.Length, "argument")}, but has {arguments.Length}. Mend the call."
            );
        }

        return Spell(body, (used, place) =>
            names.Contains(used) ? arguments[Array.IndexOf(names, used)] : outer(used, place)
        );
    }
}
