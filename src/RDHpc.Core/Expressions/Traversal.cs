namespace RDHpc.Expressions;

/// <summary>Walks and rebuilds expressions, visiting each shared node once. A functional counts as a leaf.</summary>
internal static class Traversal
{
    /// <summary>Every distinct node, operands before their users.</summary>
    public static List<Expr> Nodes(this IEnumerable<Expr> roots)
    {
        List<Expr> nodes = [];
        HashSet<Expr> seen = [];
        foreach (Expr root in roots)
        {
            Visit(root);
        }

        return nodes;

        void Visit(Expr node)
        {
            if (seen.Add(node))
            {
                foreach (Expr operand in node.Operands)
                {
                    Visit(operand);
                }

                nodes.Add(node);
            }
        }
    }

    /// <summary>The distinct symbols of one kind, in order of first use.</summary>
    public static IEnumerable<T> Symbols<T>(this IEnumerable<Expr> roots)
        where T : Symbol => roots.Nodes().Select(node => node.Symbol).OfType<T>();

    public static IEnumerable<T> Symbols<T>(this Expr root)
        where T : Symbol => new[] { root }.Symbols<T>();

    /// <summary>
    /// Like <see cref="Symbols{T}(IEnumerable{Expr})"/>, but also inside functionals, inner ones first.
    /// </summary>
    public static IEnumerable<T> AllSymbols<T>(this IEnumerable<Expr> roots)
        where T : Symbol
    {
        List<Symbol> found = [];
        HashSet<Symbol> seen = [];
        Collect(roots);
        return found.OfType<T>();

        void Collect(IEnumerable<Expr> expressions)
        {
            foreach (Symbol symbol in expressions.Symbols<Symbol>().Where(seen.Add))
            {
                Collect((symbol as Functional)?.Arguments ?? []);
                found.Add(symbol);
            }
        }
    }

    /// <summary>Replaces symbols. Where <paramref name="replacement"/> gives null, the symbol stays.</summary>
    public static Expr Substitute(this Expr root, Func<Symbol, Expr?> replacement) =>
        Rewriter((node, _) => node.Symbol is { } symbol ? replacement(symbol) : null)(root);

    /// <summary>Replaces symbols, inside functionals too.</summary>
    public static Expr SubstituteEverywhere(this Expr root, Func<Symbol, Expr?> replacement) =>
        Rewriter(
            (node, rewrite) =>
                node.Symbol switch
                {
                    Functional functional => functional.Map(rewrite),
                    { } symbol => replacement(symbol),
                    null => null,
                }
        )(root);

    /// <summary>
    /// A function that rewrites from the root down. <paramref name="rule"/> gets a node and the function itself;
    /// where it gives null, the node is rebuilt from its rewritten operands.
    /// </summary>
    public static Func<Expr, Expr> Rewriter(Func<Expr, Func<Expr, Expr>, Expr?> rule)
    {
        Dictionary<Expr, Expr> done = [];
        return Rewrite;

        Expr Rewrite(Expr node)
        {
            if (!done.TryGetValue(node, out Expr? result))
            {
                result = rule(node, Rewrite) ?? Rebuild(node);
                done[node] = result;
            }

            return result;
        }

        Expr Rebuild(Expr node) =>
            node.Operands switch
            {
                [] => node,
                [var a] => Expr.Apply(node.Op, Rewrite(a)),
                [var a, var b] => Expr.Apply(node.Op, Rewrite(a), Rewrite(b)),
                _ => Expr.Apply(node.Op, Rewrite(node[0]), Rewrite(node[1]), Rewrite(node[2])),
            };
    }
}
