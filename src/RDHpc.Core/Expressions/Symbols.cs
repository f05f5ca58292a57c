using RDHpc.Diagnostics;

namespace RDHpc.Expressions;

/// <summary>What the value of an expression changes with.</summary>
[Flags]
internal enum Dependence
{
    None = 0,
    X = 1,
    Y = 2,
    Z = 4,
    Space = X | Y | Z,

    /// <summary>Anything that is fixed for the length of one run.</summary>
    Parameters = 8,

    /// <summary>Time, or any other single number that changes during a run.</summary>
    Time = 16,

    /// <summary>The species, at a point or over the domain.</summary>
    State = 32,
}

/// <summary>
/// A leaf of an expression whose value is supplied from outside. Equal symbols are the same variable.
/// </summary>
internal abstract record Symbol
{
    public abstract Dependence Dependence { get; }

    /// <summary>The dependence on one axis: 0, 1 or 2 for x, y or z.</summary>
    public static Dependence Along(int axis) => (Dependence)(1 << axis);
}

/// <summary>A named number of the model. It stays a variable, so that one kernel serves all its values.</summary>
internal sealed record Parameter(string Name) : Symbol
{
    public override Dependence Dependence => Dependence.Parameters;

    public override string ToString() => Name;
}

/// <summary>A number that a solver sets as it goes, such as the time or the length of a step.</summary>
internal sealed record RuntimeScalar(string Name) : Symbol
{
    public static RuntimeScalar Time { get; } = new("t");

    public override Dependence Dependence => Dependence.Time;

    public override string ToString() => Name;
}

internal sealed record Coordinate(int Axis) : Symbol
{
    public static IReadOnlyList<string> Names { get; } = ["x", "y", "z"];

    public override Dependence Dependence => Along(Axis);

    public override string ToString() => Names[Axis];
}

/// <summary>The concentration of a species, numbered in the order of declaration.</summary>
internal sealed record Concentration(int Species, string Name) : Symbol
{
    public override Dependence Dependence => Dependence.Space | Dependence.State;

    public override string ToString() => Name;
}

/// <summary>The first or second derivative of a concentration along one axis.</summary>
internal sealed record Derivative(Concentration Of, int Axis, int Order) : Symbol
{
    /// <summary>The methods discretise no other, and would take a higher one for one of these.</summary>
    public int Order
    {
        get;
        init => field = RequireKnown(value);
    } = RequireKnown(Order);

    public override Dependence Dependence => Of.Dependence;

    public override string ToString() =>
        Order == 1 ? $"d{Coordinate.Names[Axis]}({Of})" : $"d{Coordinate.Names[Axis]}({this with { Order = 1 }})";

    private static int RequireKnown(int order)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, 2);
        return order;
    }
}

/// <summary>An independent random number at each point: uniform on (0, 1), or standard normal.</summary>
/// <param name="Purpose">Tells this draw from all others of a run.</param>
internal sealed record RandomDraw(bool Normal, uint Purpose) : Symbol
{
    public override Dependence Dependence => Dependence.Space | Dependence.Parameters;

    public override string ToString() => Normal ? "normal()" : "random()";
}

/// <summary>The r of a pair potential or of the kernel of a convolution.</summary>
internal sealed record Distance : Symbol
{
    public static Distance R { get; } = new();

    public override Dependence Dependence => Dependence.X;

    public override string ToString() => "r";
}

/// <summary>One component of a particle's velocity.</summary>
internal sealed record ParticleVelocity(int Axis) : Symbol
{
    public override Dependence Dependence => Dependence.Space;

    public override string ToString() => $"v{Coordinate.Names[Axis]}";
}

/// <summary>The label of a graph's node.</summary>
internal sealed record NodeLabel : Symbol
{
    public override Dependence Dependence => Dependence.X;

    public override string ToString() => "node";
}

/// <summary>The place of a node in a file of values, which must have one for each.</summary>
internal sealed record NodeNumber(int Count, bool IsOnMesh, Location Location) : Symbol
{
    public override Dependence Dependence => Dependence.X;

    public override string ToString() => "a file of values at nodes";
}

/// <summary>1 on the cells of a mesh that have a physical name, and 0 on the others.</summary>
internal sealed record InRegion(string Name) : Symbol
{
    public override Dependence Dependence => Dependence.Space;

    public override string ToString() => $"in {Name}";
}

/// <summary>A symbol whose value is made from the values of expressions at many points.</summary>
internal abstract record Functional : Symbol
{
    public abstract IEnumerable<Expr> Arguments { get; }

    /// <summary>The same of other arguments.</summary>
    public abstract Functional Map(Func<Expr, Expr> map);
}

/// <summary>∫ kernel(x − y)·operand(y) dy over the domain.</summary>
/// <param name="Kernel">An expression of parameters, and of coordinates that stand for the offset x − y.</param>
/// <param name="Location">Where the model first uses this kernel.</param>
internal sealed record Convolution(Expr Kernel, Expr Operand, Location Location) : Functional
{
    public override IEnumerable<Expr> Arguments => [Operand];

    public override Dependence Dependence => Dependence.Space | Dependence.Parameters | Operand.Dependence;

    public override Convolution Map(Func<Expr, Expr> map) => this with { Operand = map(Operand) };

    public override string ToString() => $"convolve({Kernel}, {Operand})";
}

internal enum ReductionKind
{
    Integral,
    Mean,
    Min,
    Max,
    At,

    /// <summary>Of the values at all points, with no weights. Models cannot name it.</summary>
    Sum,
}

/// <summary>One number made from an expression over the whole domain.</summary>
/// <param name="X">With <paramref name="Y"/> and <paramref name="Z"/>, the point of <c>at</c>.</param>
internal sealed record Reduction(ReductionKind Kind, Expr Operand, Expr? X = null, Expr? Y = null, Expr? Z = null)
    : Functional
{
    public IEnumerable<Expr> Point => new[] { X, Y, Z }.OfType<Expr>();

    public override Reduction Map(Func<Expr, Expr> map) =>
        new(Kind, map(Operand), X is null ? X : map(X), Y is null ? Y : map(Y), Z is null ? Z : map(Z));

    /// <summary>The same over those points only where a condition holds.</summary>
    public Expr Within(Expr inside)
    {
        return Kind switch
        {
            ReductionKind.Min => Of(Formulas.If(inside, Operand, double.PositiveInfinity)),
            ReductionKind.Max => Of(Formulas.If(inside, Operand, double.NegativeInfinity)),
            ReductionKind.Integral or ReductionKind.Sum => Of(Formulas.If(inside, Operand, 0)),
            _ => Of(Formulas.If(inside, Operand, 0)) / (inside == Expr.One ? 1 : Of(inside)),
        };

        Expr Of(Expr values) => this with { Operand = values };
    }

    public override IEnumerable<Expr> Arguments => Point.Prepend(Operand);

    public override Dependence Dependence =>
        Arguments.Aggregate(Dependence.Time, (all, argument) => all | argument.Dependence) & ~Dependence.Space;

    public override string ToString() => $"{Kind.ToString().ToLowerInvariant()}({string.Join(", ", Arguments)})";
}
