using RDHpc.Diagnostics;

namespace RDHpc.Expressions;

/// <summary>Gives names and calls their meaning while an expression is parsed.</summary>
internal interface IScope
{
    Expr Name(Token name);

    Expr Call(Token function, IReadOnlyList<Expr> arguments);

    Expr Power(Expr basis, Expr exponent);
}

/// <summary>
/// Parses by recursive descent. From loosest to tightest: or, and, not, comparisons, sums, products, signs, powers.
/// </summary>
internal sealed class Parser
{
    /// <summary>How deep brackets, signs and powers may nest in one text.</summary>
    public const int DeepestNesting = 100;

    /// <summary>How many operations may feed each other in a row, once definitions are filled in.</summary>
    public const int LongestChain = 2000;

    private readonly List<Token> tokens;
    private readonly IScope scope;
    private int next;
    private int nesting;

    private Parser(List<Token> tokens, IScope scope)
    {
        this.tokens = tokens;
        this.scope = scope;
    }

    private Token Current => tokens[next];

    public static Expr Parse(string text, Location start, IScope scope)
    {
        var parser = new Parser(Lexer.Scan(text, start), scope);
        Expr expression = parser.Or();
        if (parser.Current.Kind != TokenKind.End)
        {
            throw parser.Unexpected();
        }

        return expression;
    }

    private Expr Or()
    {
        Expr left = And();
        while (Accept("or"))
        {
            left = Bounded(left | And());
        }

        return left;
    }

    private Expr And()
    {
        Expr left = Not();
        while (Accept("and"))
        {
            left = Bounded(left & Not());
        }

        return left;
    }

    private Expr Not() => Accept("not") ? !Nested(Not) : Comparison();

    /// <summary>A chain such as 0 &lt; x &lt; 1 means what it does on paper.</summary>
    private Expr Comparison()
    {
        Expr left = Sum();
        Expr? all = null;
        while (Current.Text is "<" or "<=" or ">" or ">=" or "==" or "!=")
        {
            string sign = Take().Text;
            Expr right = Sum();
            Expr link = sign switch
            {
                "<" => left < right,
                "<=" => left <= right,
                ">" => left > right,
                ">=" => left >= right,
                "==" => Formulas.Equal(left, right),
                _ => !Formulas.Equal(left, right),
            };
            all = Bounded(all is null ? link : all & link);
            left = right;
        }

        return all ?? left;
    }

    private Expr Sum()
    {
        Expr left = Product();
        while (Current.Text is "+" or "-")
        {
            Token sign = Take();
            Expr right = Product();
            left = Bounded(sign.Is("+") ? left + right : left - right);
        }

        return left;
    }

    private Expr Product()
    {
        Expr left = Signed();
        while (Current.Text is "*" or "/")
        {
            Token sign = Take();
            Expr right = Signed();
            left = Bounded(sign.Is("*") ? left * right : left / right);
        }

        return left;
    }

    private Expr Signed()
    {
        if (Accept("-"))
        {
            return -Nested(Signed);
        }

        if (Accept("+"))
        {
            return Nested(Signed);
        }

        return Power();
    }

    private Expr Power()
    {
        Expr basis = Atom();
        return Accept("^") ? Bounded(scope.Power(basis, Nested(Signed))) : basis;
    }

    private Expr Atom()
    {
        Token token = Current;
        if (Accept("("))
        {
            Expr inner = Nested(Or);
            Close(token);
            return inner;
        }

        if (token.Kind == TokenKind.Number)
        {
            next++;
            double value = double.Parse(token.Text);
            if (!double.IsFinite(value))
            {
                throw new InputException(
                    token.Location,
                    $"{token.Text} is beyond double precision, which ends at 1.8e308. Rescale the model."
                );
            }

            return value;
        }

        if (token.Kind == TokenKind.Quoted)
        {
            next++;
            return scope.Name(token);
        }

        if (!Lexer.IsName(token.Text))
        {
            throw new InputException(
                token.Location,
                $"Expected a number, a name or '(', but found {token}. Complete the expression."
            );
        }

        next++;
        Token bracket = Current;
        return Bounded(Accept("(") ? scope.Call(token, Arguments(bracket)) : scope.Name(token));
    }

    private List<Expr> Arguments(Token bracket)
    {
        List<Expr> arguments = [];
        if (!Current.Is(")"))
        {
            do
            {
                arguments.Add(Nested(Or));
            } while (Accept(","));
        }

        Close(bracket);
        return arguments;
    }

    private void Close(Token bracket)
    {
        if (Current.Kind == TokenKind.End)
        {
            throw new InputException(bracket.Location, "This '(' is never closed. Add the missing ')'.");
        }

        if (!Accept(")"))
        {
            throw Unexpected();
        }
    }

    private Expr Nested(Func<Expr> parse)
    {
        nesting++;
        if (nesting > DeepestNesting)
        {
            throw new InputException(
                Current.Location,
                $"The expression is nested more than {DeepestNesting} levels deep. Move parts of it to [definitions]."
            );
        }

        Expr inner = parse();
        nesting--;
        return Bounded(inner);
    }

    private Expr Bounded(Expr expression)
    {
        if (expression.Depth <= LongestChain)
        {
            return expression;
        }

        throw new InputException(
            Current.Location,
            $"More than {LongestChain} operations are nested here, definitions included. Group long sums in brackets."
        );
    }

    private Token Take()
    {
        Token token = Current;
        next++;
        return token;
    }

    private bool Accept(string text)
    {
        bool found = Current.Is(text);
        next += found ? 1 : 0;
        return found;
    }

    private InputException Unexpected() =>
        new(
            Current.Location,
            Current switch
            {
                { Text: ")" } => "This ')' closes nothing. Remove it, or add the missing '('.",
                { Text: "," } =>
                    "A comma stands outside a function's arguments. Write decimals with a point, as in 0.5.",
                { Text: "(" } or { Kind: not TokenKind.Sign } =>
                    $"An operator is missing before {Current}. Write products with *, as in 2*x.",
                _ => $"{Current} has no meaning here. Remove it.",
            }
        );
}
