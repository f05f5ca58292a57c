namespace RDHpc.Expressions;

/// <summary>The current value of a symbol. Holders keep it, so that setting it costs no look-up.</summary>
internal sealed class Scalar
{
    public double Value { get; set; } = double.NaN;
}

/// <summary>The values of symbols that are single numbers: parameters, the time, reductions.</summary>
internal sealed class Scalars
{
    private readonly Dictionary<Symbol, Scalar> values = [];

    public Scalar this[Symbol symbol] =>
        values.TryGetValue(symbol, out Scalar? scalar) ? scalar : values[symbol] = new Scalar();

    /// <summary>Evaluates once. For repeated use, keep an <see cref="Evaluator"/>.</summary>
    public double Evaluate(Expr expression) => new Evaluator([expression], this).Evaluate()[0];
}

/// <summary>Evaluates expressions of scalars, without allocating. Work per cell belongs in a kernel.</summary>
internal sealed class Evaluator
{
    private readonly double[] registers;
    private readonly Input[] inputs;
    private readonly Instruction[] program;
    private readonly int[] outputs;
    private readonly double[] results;
    private bool evaluated;

    public Evaluator(IReadOnlyList<Expr> expressions, Scalars scalars)
    {
        List<Expr> nodes = expressions.Nodes();
        Dictionary<Expr, int> register = [];
        List<Input> variables = [];
        List<Instruction> operations = [];
        registers = new double[nodes.Count];
        foreach (Expr node in nodes)
        {
            int target = register[node] = register.Count;
            registers[target] = node.Value;
            if (node.Symbol is { } symbol)
            {
                variables.Add(new Input(scalars[symbol], target));
            }
            else if (node.Operands is [var first, ..] all)
            {
                operations.Add(new(node.Op, target, register[first], register[all[all.Length / 2]], register[all[^1]]));
            }
        }

        inputs = [.. variables];
        program = [.. operations];
        outputs = [.. expressions.Select(expression => register[expression])];
        results = new double[outputs.Length];
    }

    /// <summary>The expressions' values, valid until the next call.</summary>
    public ReadOnlySpan<double> Evaluate()
    {
        double[] r = registers;
        foreach (Input input in inputs)
        {
            double value = input.Scalar.Value;
            evaluated &= BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(r[input.Register]);
            r[input.Register] = value;
        }

        if (!evaluated)
        {
            foreach (Instruction step in program)
            {
                r[step.Target] = Arithmetic.Apply(step.Op, r[step.A], r[step.B], r[step.C]);
            }

            for (int i = 0; i < outputs.Length; i++)
            {
                results[i] = r[outputs[i]];
            }

            evaluated = true;
        }

        return results;
    }

    private sealed record Input(Scalar Scalar, int Register);

    private sealed record Instruction(Op Op, int Target, int A, int B, int C);
}
