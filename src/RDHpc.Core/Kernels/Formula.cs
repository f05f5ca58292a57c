using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

internal sealed record Assignment(Element Target, Expr Value);

/// <summary>
/// What a kernel does at each point. All values are computed before any is stored, so a field may be updated in
/// place as long as no neighbour of it is read.
/// </summary>
internal sealed record Formula
{
    public IReadOnlyList<Assignment> Assignments { get; init; } = [];

    /// <summary>One term per total, to be summed or maximised over the points.</summary>
    public IReadOnlyList<Expr> Terms { get; init; } = [];

    /// <summary>The port whose new values are checked for NaN and infinity.</summary>
    public Port? CheckedForNan { get; init; }

    /// <summary>
    /// Applies the assignments again for as long as this held. Points share vectors, so where it did not hold, a
    /// further turn must change nothing.
    /// </summary>
    public Expr? RepeatWhile { get; init; }

    /// <summary>True for a kernel that seldom runs: it is compiled to be short, not fast.</summary>
    public bool OptimiseForSize { get; init; }

    public IEnumerable<Expr> Values =>
        Assignments
            .Select(assignment => assignment.Value)
            .Concat(Terms)
            .Concat(RepeatWhile is null ? [] : [RepeatWhile]);

    /// <summary>Assigns a value to each component of a port.</summary>
    public static Assignment[] Assign(Port port, IEnumerable<Expr> values) =>
        [.. values.Select((value, component) => new Assignment(port[component], value))];

    public Formula Rewrite(Func<Expr, Expr> rewrite) =>
        this with
        {
            Assignments = [.. Assignments.Select(assignment => assignment with { Value = rewrite(assignment.Value) })],
            Terms = [.. Terms.Select(rewrite)],
            RepeatWhile = RepeatWhile is null ? null : rewrite(RepeatWhile),
        };
}

/// <summary>A formula, and the part of the whole grid where it holds.</summary>
internal sealed record Piece(Box Region, Formula Formula);
