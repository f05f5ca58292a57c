namespace RDHpc.Expressions;

/// <summary>Evaluates expressions of scalars, without allocating. Work per cell belongs in a kernel.</summary>
internal sealed class Evaluator
{
    private readonly int lanes;
    private readonly double[] registers;
    private readonly Input[] inputs;
    private readonly Instruction[] parameterProgram;
    private readonly Instruction[] varyingProgram;
    private readonly int[] outputs;
    private readonly double[] results;
    private bool evaluated;

    public Evaluator(IReadOnlyList<Expr> expressions, Scalars scalars)
    {
        lanes = scalars.Lanes;
        List<Expr> nodes = expressions.Nodes();
        Dictionary<Expr, int> register = [];
        List<Input> variables = [];
        List<Instruction> once = [];
        List<Instruction> always = [];
        registers = new double[nodes.Count * lanes];
        foreach (Expr node in nodes)
        {
            int target = register.Count * lanes;
            register[node] = target;
            registers.AsSpan(target, lanes).Fill(node.Value);
            bool varies = node.DependsOn(~Dependence.Parameters);
            if (node.Symbol is { } symbol)
            {
                variables.Add(new Input(scalars[symbol], target, varies));
            }
            else if (node.Operands is [var first, ..] all)
            {
                List<Instruction> program = varies ? always : once;
                program.Add(new(node.Op, target, register[first], register[all[all.Length / 2]], register[all[^1]]));
            }
        }

        inputs = [.. variables];
        parameterProgram = [.. once];
        varyingProgram = [.. always];
        outputs = [.. expressions.Select(expression => register[expression])];
        results = new double[outputs.Length * lanes];
    }

    /// <summary>
    /// The expressions' values, each with its lanes side by side. They are valid until the next call.
    /// </summary>
    public ReadOnlySpan<double> Evaluate()
    {
        bool parametersChanged = !evaluated;
        bool anyChanged = !evaluated;
        foreach (Input input in inputs)
        {
            if (input.Seen != input.Scalar.Version)
            {
                input.Seen = input.Scalar.Version;
                Copy(input.Scalar.Lanes, registers.AsSpan(input.Register, lanes));
                anyChanged = true;
                parametersChanged |= !input.Varies;
            }
        }

        if (anyChanged)
        {
            Run(parametersChanged ? parameterProgram : []);
            Run(varyingProgram);
            for (int i = 0; i < outputs.Length; i++)
            {
                Copy(registers.AsSpan(outputs[i], lanes), results.AsSpan(i * lanes, lanes));
            }

            evaluated = true;
        }

        return results;
    }

    private static void Copy(ReadOnlySpan<double> from, Span<double> to)
    {
        if (from.Length == 1)
        {
            to[0] = from[0];
        }
        else
        {
            from.CopyTo(to);
        }
    }

    private void Run(Instruction[] program)
    {
        double[] r = registers;
        foreach (Instruction step in program)
        {
            if (lanes == 1)
            {
                r[step.Target] = Arithmetic.Apply(step.Op, r[step.A], r[step.B], r[step.C]);
            }
            else
            {
                Arithmetic.Apply(
                    step.Op,
                    r.AsSpan(step.A),
                    r.AsSpan(step.B),
                    r.AsSpan(step.C),
                    r.AsSpan(step.Target, lanes)
                );
            }
        }
    }

    private sealed record Input(Scalar Scalar, int Register, bool Varies)
    {
        public long Seen { get; set; } = -1;
    }

    private sealed record Instruction(Op Op, int Target, int A, int B, int C);
}
