using RDHpc.Diagnostics;
using RDHpc.Models;

namespace RDHpc.Solving;

/// <summary>A way of solving models: one choice of <c>solver.method</c>.</summary>
internal interface IMethod
{
    string Name { get; }

    /// <summary>The optional keys that it honours, as <see cref="OptionalKey.Name"/> spells them.</summary>
    IReadOnlyCollection<string> Keys { get; }

    /// <summary>True if it can solve a model only with values on the corners of the cells.</summary>
    bool NeedsNodes(Model model) => false;

    /// <summary>Checks the model against the method, and works out its formulas.</summary>
    IPlan Plan(Model model, Remarks remarks);
}
