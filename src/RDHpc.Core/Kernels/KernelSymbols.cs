using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>The name under which a formula reads or writes a field. A workspace binds it to memory.</summary>
/// <param name="Axes">The axes along which the field varies.</param>
/// <param name="Definition">Makes it a table of this expression, which the workspace fills by itself.</param>
/// <param name="Table">The same for values that no formula gives.</param>
internal sealed record Port(
    string Name,
    Dependence Axes = Dependence.Space,
    Expr? Definition = null,
    IndexTable? Table = null
)
{
    public bool IsTable => Definition is not null || Table is not null;

    /// <summary>The value of one component at the point that is being computed.</summary>
    public Element this[int component] => new(this, component, default);

    public static Port TableOf(Expr definition) => new("table", definition.Dependence & Dependence.Space, definition);
}

/// <summary>A number for each index along one axis, those of ghost points included.</summary>
internal abstract record IndexTable(int Axis)
{
    public abstract double At(long index);
}

/// <summary>One value of a field, at an offset from the point that is being computed.</summary>
internal sealed record Element(Port Port, int Component, Index3 Offset) : Symbol
{
    public override Dependence Dependence => Port.Axes | (Port.IsTable ? Dependence.Parameters : Dependence.State);

    public Element Shift(Index3 by) =>
        this with
        {
            Offset = Offset + Index3.From(axis => Port.Axes.HasFlag(Along(axis)) ? by[axis] : 0),
        };

    public override string ToString() => $"{Port.Name}{Component}[{Offset.X},{Offset.Y},{Offset.Z}]";
}

/// <summary>The index, in the whole grid, of the point that is being computed.</summary>
internal sealed record GridIndex(int Axis) : Symbol
{
    public override Dependence Dependence => Along(Axis);

    public override string ToString() => $"{"ijk"[Axis]}";
}

/// <summary>A number that is the same at all points, evaluated before each launch.</summary>
internal sealed record Uniform(int Slot) : Symbol
{
    public override Dependence Dependence => Dependence.Time;
}
