using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Features;

/// <summary>
/// Something that a model may have and a method may lack: a kind of term, of boundary condition, of domain or of problem.
/// </summary>
/// <param name="Name">For people. It completes "The method takes ...".</param>
internal sealed record Feature(string Name)
{
    /// <summary>What the user can do about it without changing the method. It has no full stop.</summary>
    public string Mend { get; init; } = "Remove it";

    /// <summary>A better mend where the method takes something like it, or else null.</summary>
    public Func<IReadOnlyCollection<Feature>, string?>? MendAmong { get; init; }
}

/// <summary>One place where a model has a feature.</summary>
/// <param name="Label">What is written there. It completes "The method cannot honour ...".</param>
/// <param name="Location">Where its value stands.</param>
internal sealed record Occurrence(Model Model, Feature Feature, string Label, Location Location)
{
    /// <summary>Where its key stands.</summary>
    public Location KeyLocation { get; init; } = Location;

    /// <summary>The coefficients of a term, or the data of a boundary condition.</summary>
    public IReadOnlyList<Expr> Coefficients { get; init; } = [];

    /// <summary>For a term or a boundary condition.</summary>
    public Species? Species { get; init; }

    public Term? Term { get; init; }

    public BoundaryCondition? Boundary { get; init; }

    /// <summary>For a boundary condition on a side of the box; null on a cut, or on the faces of a mesh.</summary>
    public Side? Side { get; init; }
}
