using RDHpc.Models.Terms;

namespace RDHpc.Models.Features;

/// <summary>The features that are neither terms nor boundary conditions, which declare their own.</summary>
internal static class ModelFeatures
{
    public static Feature WellMixed { get; } = new("a well-mixed volume") { Mend = "Add a [domain]" };

    public static Feature Box { get; } = new("a box") { Mend = "Remove its axes" };

    public static Feature StretchedGrid { get; } = new("a stretched grid") { Mend = "Give even cells" };

    public static Feature Region { get; } = new("a region of a box");

    public static Feature Mesh { get; } = new("a mesh") { Mend = "Give a box" };

    public static Feature Graph { get; } = new("a graph") { Mend = "Give a box" };

    public static Feature Surfaces { get; } = new("membranes") { Mend = "Remove them" };

    public static Feature Fluid { get; } = new("a fluid");

    public static Feature Evolution { get; } = new("evolution in time") { Mend = "Write steady = true in [time]" };

    public static Feature SteadyState { get; } = new("a steady state") { Mend = "Give time.end in its place" };

    public static Feature TimeMesh { get; } = new("a time mesh");

    public static Feature Reactions { get; } = new("reactions") { Mend = "Remove them" };

    public static Feature Events { get; } = new("events") { Mend = "Remove them" };

    public static Feature Convolution { get; } = new("convolutions");

    public static Feature ComplexSpecies { get; } = new("complex species");

    public static IReadOnlyList<Feature> OfDomains { get; } =
    [WellMixed, Box, StretchedGrid, Region, Mesh, Graph, Surfaces];

    public static IReadOnlyList<Feature> OfProblems { get; } = [Evolution, TimeMesh, SteadyState, Events, Fluid];

    public static IReadOnlyList<Feature> OfEquations { get; } =
    [.. TermCatalog.Kinds, Reactions, Convolution, ComplexSpecies];

    public static IReadOnlyList<Feature> OfBoundaries { get; } =
    [Periodic.Feature, Dirichlet.Feature, Neumann.Feature, Robin.Feature, Flux.Feature];

    public static IReadOnlyList<Feature> All { get; } = [.. OfDomains, .. OfProblems, .. OfEquations, .. OfBoundaries];
}
