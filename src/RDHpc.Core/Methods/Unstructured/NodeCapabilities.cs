using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>What both finite elements and graphs take. A fractional order is a power of the operator's matrix.</summary>
internal static class NodeCapabilities
{
    public static Restriction OneOrder { get; } =
        new("with one order for all directions", "Give one number", use => use.Species!.Order.Count == 1);

    public static IReadOnlyList<Capability> Shared { get; } =
    [
        .. MethodOfLinesCapabilities.InTime,
        LinearTerm.Feature,
        Source.Feature,
        MemoryReader.CaputoDerivative,
        ModelFeatures.Reactions,
    ];

    /// <summary>Refuses the functions of a species that cannot be taken at the nodes.</summary>
    public static void RefuseFunctions(
        Model model,
        string method,
        Func<Symbol, bool> lacksInEquations,
        Func<Symbol, bool> lacksInObservables
    )
    {
        foreach (Species species in model.Species)
        {
            Expr[] expressions =
            [
                model.LocalRate(species),
                species.Initial,
                .. species.Diffusion,
                .. species.Boundaries.Append(species.Cut).Select(wall => wall.Data),
            ];
            Refuse(expressions, species.LocationOf(Source.Key), lacksInEquations);
        }

        foreach (Named observable in model.Observables)
        {
            Refuse([observable.Value], observable.Location, lacksInObservables);
        }

        void Refuse(Expr[] expressions, Location location, Func<Symbol, bool> isLacking)
        {
            if (expressions.AllSymbols<Symbol>().FirstOrDefault(isLacking) is { } lacking)
            {
                throw new RefusalException(location, $"The method {method} cannot take {lacking} here.", "Remove it");
            }
        }
    }
}
