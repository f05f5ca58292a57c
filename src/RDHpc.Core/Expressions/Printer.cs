using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Expressions;

/// <summary>Writes an expression in the language of model files.</summary>
internal sealed class Printer
{
    // Shared nodes are written out at each use, so a small graph can be an astronomically long text.
    private const int LongestText = 2000;

    private readonly StringBuilder text = new();
    private readonly IReadOnlyDictionary<Expr, string>? names;

    private Printer(IReadOnlyDictionary<Expr, string>? names) => this.names = names;

    private enum Binding
    {
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    /// <param name="names">Subexpressions to write as names.</param>
    public static string Print(Expr expression, IReadOnlyDictionary<Expr, string>? names = null)
    {
        var printer = new Printer(names);
        printer.Write(expression, Binding.Or);
        return printer.text.Length > LongestText ? $"{printer.text.ToString(0, LongestText)}..." : $"{printer.text}";
    }

    private static (string Sign, Binding Binding) Notation(Expr node) =>
        node.Op switch
        {
            Op.Or => (" or ", Binding.Or),
            Op.And => (" and ", Binding.And),
            Op.Not => ("not ", Binding.Not),
            Op.Less => (" < ", Binding.Comparison),
            Op.LessOrEqual => (" <= ", Binding.Comparison),
            Op.Equal => (" == ", Binding.Comparison),
            Op.Add => (" + ", Binding.Sum),
            Op.Subtract => (" - ", Binding.Sum),
            Op.Multiply => ("*", Binding.Product),
            Op.Divide => ("/", Binding.Product),
            Op.Negate => ("-", node[0].Op is Op.Multiply or Op.Divide ? Binding.Product : Binding.Sign),
            Op.Power => ("^", Binding.Power),
            Op.Constant when node.Value < 0 => ("", Binding.Sign),
            _ => ("", Binding.Atom),
        };

    private void Write(Expr node, Binding context)
    {
        if (text.Length > LongestText)
        {
            return;
        }

        if (node.Operands.Length > 0 && names?.GetValueOrDefault(node) is { } name)
        {
            text.Append(name);
            return;
        }

        (string sign, Binding binding) = Notation(node);
        text.Append(binding < context ? "(" : "");
        switch (node)
        {
            case { IsConstant: true }:
                text.Append(node.Value == Math.PI ? "pi" : Wording.Tidy(node.Value));
                break;
            case { Symbol: Reduction reduction }:
                WriteCall(reduction.Kind.ToString(), [.. reduction.Arguments]);
                break;
            case { Symbol: Convolution convolution }:
                WriteCall("convolve", [convolution.Kernel, convolution.Operand]);
                break;
            case { Symbol: { } symbol }:
                text.Append(symbol);
                break;
            case var _ when binding == Binding.Atom:
                WriteCall(node.Op == Op.Select ? "if" : node.Op.ToString(), node.Operands);
                break;
            case { Operands: [var operand] }:
                text.Append(sign);
                Write(operand, binding);
                break;
            default:
                Write(node[0], binding is Binding.Power or Binding.Comparison ? binding + 1 : binding);
                text.Append(sign);
                Write(node[1], binding == Binding.Power ? binding : binding + 1);
                break;
        }

        text.Append(binding < context ? ")" : "");
    }

    private void WriteCall(string function, ReadOnlySpan<Expr> arguments)
    {
        text.Append(function.ToLowerInvariant()).Append('(');
        for (int i = 0; i < arguments.Length; i++)
        {
            text.Append(i > 0 ? ", " : "");
            Write(arguments[i], Binding.Or);
        }

        text.Append(')');
    }
}
