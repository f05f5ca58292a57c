using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Domains;

/// <summary>The maps that the formulas of one subdomain use, and the fields that hold their values.</summary>
internal sealed class Mappings(Subdomain subdomain)
{
    private static readonly Port Input = new("map input");

    private readonly Dictionary<FieldMap, Action<Field, Field>> bound = [];
    private readonly Dictionary<(FieldMap, Expr), Stage> stages = [];

    /// <summary>
    /// Gives a formula that reads fields in place of maps, and the stages that fill those, inner ones first.
    /// </summary>
    public (Formula Plain, Stage[] Stages) Extract(Formula formula)
    {
        List<Stage> used = [];
        Formula plain = formula.Rewrite(
            Traversal.Rewriter(
                (node, rewrite) =>
                    node.Symbol switch
                    {
                        Nonlocal term => rewrite(term.Value),
                        Mapped mapped => Read(mapped, rewrite(mapped.Operand)),
                        Functional other => other.Map(rewrite),
                        _ => (Expr?)null,
                    }
            )
        );
        return (plain, [.. used.Distinct()]);

        Element Read(Mapped mapped, Expr operand)
        {
            if (!stages.TryGetValue((mapped.By, operand), out Stage? stage))
            {
                stage = Create(mapped, operand);
                stages[(mapped.By, operand)] = stage;
            }

            used.Add(stage);
            return stage.Result[0].Shift(mapped.Offset);
        }
    }

    private Stage Create(Mapped mapped, Expr operand)
    {
        var result = new Port($"mapped {stages.Count}");
        subdomain.Workspace.Provide(Input, 1);
        Sweep evaluate = subdomain.Compile(Input, [operand]);
        if (!bound.TryGetValue(mapped.By, out Action<Field, Field>? apply))
        {
            apply = mapped.By.Bind(subdomain);
            bound[mapped.By] = apply;
        }

        bool varies = mapped
            .Arguments.AllSymbols<Symbol>()
            .Any(symbol => symbol is RuntimeScalar or Element { Port.IsTable: false });
        return new Stage(subdomain.Workspace, evaluate, apply, result, isFixed: !varies);
    }

    /// <summary>One map of one operand.</summary>
    /// <param name="isFixed">True if the operand changes only with the parameters.</param>
    public sealed class Stage(Workspace space, Sweep evaluate, Action<Field, Field> apply, Port result, bool isFixed)
    {
        private readonly Field input = space[Input].Field;
        private readonly Field output = space.Allocate(result, 1).Field;
        private long epoch = -1;

        public Port Result => result;

        /// <summary>Collective.</summary>
        public void Run()
        {
            if (!isFixed || epoch != space.Epoch)
            {
                evaluate.Run();
                apply(input, output);
                epoch = space.Epoch;
            }
        }
    }
}
