using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.Unstructured;

/// <summary>Diffusion along the arcs of a graph.</summary>
internal sealed class GraphMethod : IMethod
{
    private const string GiveGraph = "Set domain.graph to the file of a graph";
    private const string UseWeights = "Remove it: a graph has no directions, and the weights of its arcs give a drift";

    private static readonly Restriction SameAtAllNodes = new(
        "with one number for all nodes",
        "Put the differences into the weights of the arcs",
        use => NodeSpace.IsPlain(use.Species!)
    );

    public string Name => "graph";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Graph,
        ModelFeatures.WellMixed.Never(GiveGraph),
        ModelFeatures.Box.Never($"{GiveGraph}, in place of the axes"),
        ModelFeatures.Mesh.Never($"{GiveGraph}, in place of the mesh"),
        .. NodeCapabilities.Shared,
        Diffusion.Feature.Only(SameAtAllNodes),
        FractionalDiffusion.With(OperatorKind.Spectral).Only(Restrictions.OrderAboveZero, SameAtAllNodes),
        Advection.Feature.Never(UseWeights),
        ExternalPotential.Feature.Never(UseWeights),
    ];

    public IReadOnlyList<Key> Reads { get; } = [NodeKeys.Zero, .. NodeKeys.Common];

    public IReadOnlyList<Feature> IsDefaultFor => [ModelFeatures.Graph];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Key[] spatial = [Advection.Key, ExternalPotential.Key, SpeciesKeys.Boundary, Diffusion.FormKey];
        if (
            model.Species.SelectMany(species => spatial.Select(species.Find)).OfType<Given>().FirstOrDefault() is
            { } given
        )
        {
            throw given.Error(
                $"A graph has no directions and no walls. Remove {given.Path}: the weights of arcs give a drift, and a source a loss."
            );
        }

        NodeCapabilities.RefuseFunctions(model, Name, symbol => symbol is Derivative, symbol => symbol is Derivative);
        return new NodeSchemeReader(new GraphSpace(model, remarks), remarks).Read();
    }
}
