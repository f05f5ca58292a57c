using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.MatrixFunctions;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>The linear terms of one component, for the present parameters.</summary>
/// <param name="Function">Null if the component does not diffuse.</param>
/// <param name="Exponent">For a time of 1.</param>
internal sealed record LinearPart(IMatrixFunction? Function, Exponent Exponent);

/// <summary>
/// For an operator L that is a function of one matrix for each component. Each vector is expanded once, for all the sums
/// that use it.
/// </summary>
/// <param name="remainder">The formulas of N.</param>
internal sealed class MatrixFunctionSplit(
    FormulaSemidiscretization system,
    IEnumerable<Expr> remainder,
    Func<int, LinearPart> partOf
) : SemilinearSplit(system, remainder)
{
    private readonly int components = system.Space.Components;
    private readonly VectorSpace space = system.Space.ComponentSpace;
    private readonly Field component = system.Space.ComponentSpace.Create();

    // For each sum, a vector for each component.
    private readonly List<Field[]> sums = [];
    private LinearPart[] parts = [];
    private Field? operand;

    public override bool ReusesExpansions => true;

    public override void Reset()
    {
        Discard();
        parts = [.. Enumerable.Range(0, components).Select(partOf)];
    }

    public override void SetOperand(Field vector)
    {
        operand = vector;
        for (int k = 0; k < components; k++)
        {
            vector.CopyComponent(k, component, 0);
            parts[k].Function?.Begin(component);
        }
    }

    public override void Add(double h, double factor, IReadOnlyList<WeightedUse> uses)
    {
        for (int k = 0; k < components; k++)
        {
            Summand[] summands = [.. uses.Select(use => new Summand(use.Weight.At, factor, SumAt(use.Stage)[k]))];
            Exponent exponent = parts[k].Exponent with { Time = h };
            if (parts[k].Function is { } function)
            {
                function.Add(exponent, summands);
                continue;
            }

            operand!.CopyComponent(k, component, 0);
            foreach (Summand summand in summands)
            {
                space.Axpy(factor * summand.Function(exponent.At(0)).Real, component, summand.Sum);
            }
        }
    }

    public override void Collect(int sum, Field result)
    {
        for (int k = 0; k < components; k++)
        {
            sums[sum][k].CopyComponent(0, result, k);
            space.Zero(sums[sum][k]);
        }
    }

    public override void Discard()
    {
        foreach (Field vector in sums.SelectMany(sum => sum))
        {
            space.Zero(vector);
        }
    }

    /// <summary>The matrix functions belong to the method, which reports their work.</summary>
    public override void Report(IDictionary<string, double> counts) { }

    private Field[] SumAt(int index)
    {
        while (sums.Count <= index)
        {
            sums.Add([.. parts.Select(_ => space.Create())]);
        }

        return sums[index];
    }
}
