using RDHpc.Expressions;

namespace RDHpc.Kernels;

/// <summary>A lowered formula and a memory shape: all that goes into compiled code. Equal ones share it.</summary>
internal sealed class KernelCode : IEquatable<KernelCode>
{
    private readonly object?[] identity;

    public KernelCode(Formula formula, Shape shape)
    {
        Formula = formula;
        Shape = shape;
        Element[] targets = [.. formula.Assignments.Select(assignment => assignment.Target)];
        Ports = [.. targets.Concat(formula.Values.Symbols<Element>()).Select(element => element.Port).Distinct()];
        identity =
        [
            shape,
            formula.CheckedForNan,
            formula.OptimiseForSize,
            formula.RepeatWhile,
            .. targets,
            .. formula.Values,
        ];
    }

    public Formula Formula { get; }

    public Shape Shape { get; }

    public List<Port> Ports { get; }

    /// <summary>How far an element lies, in doubles, from its port's first component at the current point.</summary>
    public long Displacement(Element element)
    {
        Strides strides = Shape.StridesOf(element.Port.Axes);
        return element.Component * strides.Component + strides.Of(element.Offset);
    }

    public bool Equals(KernelCode? other) => other is not null && identity.SequenceEqual(other.identity);

    public override bool Equals(object? obj) => Equals(obj as KernelCode);

    public override int GetHashCode() => identity.Aggregate(0, (hash, item) => hash * 31 + (item?.GetHashCode() ?? 0));
}
