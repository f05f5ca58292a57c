using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Solving;

/// <summary>A way of solving models: one choice of <c>solver.method</c>.</summary>
internal interface IMethod
{
    string Name { get; }

    /// <summary>
    /// The terms, boundary conditions, domains and kinds of problem that it solves. A model with any other is refused
    /// before <see cref="Plan"/> is called.
    /// </summary>
    IReadOnlyList<Capability> Takes { get; }

    /// <summary>The keys that it honours, beyond those that are <see cref="KeyRole.Common"/>.</summary>
    IReadOnlyList<Key> Reads { get; }

    /// <summary>A model that names no method gets the one that is the default for what it has.</summary>
    IReadOnlyList<Feature> IsDefaultFor => [];

    /// <summary>True if it can solve a model only with values on the corners of the cells.</summary>
    bool NeedsNodes(Model model) => false;

    /// <summary>
    /// True if it would run a model, but as another equation than the other methods see in it. No advice then names it.
    /// </summary>
    bool Reinterprets(Model model) => false;

    /// <summary>True if <see cref="Plan"/> would take so much time or memory that it is not tried only to give advice.</summary>
    bool IsCostlyToPlan(Model model) => false;

    /// <summary>Works out the formulas for a model.</summary>
    /// <exception cref="RefusalException">The model has a combination that the lists cannot rule out.</exception>
    IPlan Plan(Model model, Remarks remarks);
}
