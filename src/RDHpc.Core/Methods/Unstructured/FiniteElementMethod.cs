using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Elements;
using RDHpc.Solving;

namespace RDHpc.Methods.Unstructured;

/// <summary>Continuous Lagrange elements on a mesh, or on the cells of a box.</summary>
internal sealed class FiniteElementMethod : IMethod
{
    private const double MostMatrixEntries = 1e9;
    private const double MostCellsToTry = 1 << 17;

    private static readonly Restriction OfPlaceOrOfTime = new(
        "if it varies in space or in time, but not both, and depends on no species",
        "Simplify it",
        use => NodeSpace.IsPlain(use.Species!) || !Restrictions.DependsOn(use, Dependence.Time | Dependence.State)
    );

    private static readonly Restriction InFluxForm = new("in the flux form", "Remove form", use =>
        use.Species!.Form is DiffusionForm.Flux or DiffusionForm.Expanded
        || !Restrictions.DependsOn(use, Dependence.Space)
    )
    {
        Place = use => use.Species!.LocationOf(Diffusion.FormKey),
    };

    private static readonly Restriction OfPlaceAlone = new("if it depends on place alone", "Simplify it", use =>
        !Restrictions.DependsOn(use, Dependence.Time | Dependence.State)
    );

    private static readonly Restriction OfOneMatrix = new(
        "with one constant diffusion and no velocity",
        "Simplify it, or use order 2",
        use => NodeSpace.IsPlain(use.Species!)
    );

    private static readonly Restriction InBox = new(
        "in a box, with at least 3 cells along that axis",
        "Use walls, or such a box",
        use => use.Model.Domain.Mesh is null && use.Model.Domain.Axes[use.Side!.Axis].Cells >= 3
    );

    public string Name => "finite-element";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Mesh,
        ModelFeatures.Box,
        ModelFeatures.StretchedGrid,
        ModelFeatures.Region.Never("Give the region as a domain.mesh"),
        .. NodeCapabilities.Shared,
        Diffusion.Feature.Only(OfPlaceOrOfTime, InFluxForm),
        FractionalDiffusion
            .With(OperatorKind.Spectral)
            .Only(NodeCapabilities.OneOrder, Restrictions.OrderAboveZero, OfOneMatrix),
        Advection.Feature.Only(OfPlaceAlone),
        ExternalPotential.Feature.Only(OfPlaceAlone),
        Periodic.Feature.Only(InBox),
        Dirichlet.Feature.Only(Restrictions.IndependentOfSpecies with { Mend = "Give a flux" }),
        Neumann.Feature,
        Robin.Feature,
        Flux.Feature,
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [NodeKeys.Degree, NodeKeys.Elements, NodeKeys.Power, .. NodeKeys.OfSeries, .. NodeKeys.Common];

    public IReadOnlyList<Feature> IsDefaultFor => [ModelFeatures.Mesh];

    /// <summary>The plan for a box holds a mesh of all its cells.</summary>
    public bool IsCostlyToPlan(Model model) =>
        model.Domain.Axes.Aggregate(1.0, (cells, axis) => cells * axis.Cells) > MostCellsToTry;

    public IPlan Plan(Model model, Remarks remarks)
    {
        NodeCapabilities.RefuseFunctions(
            model,
            Name,
            lacksInEquations: symbol => symbol is Derivative or Reduction { Kind: ReductionKind.At },
            lacksInObservables: symbol => symbol is Derivative { Order: 2 }
        );
        return new NodeSchemeReader(new MeshSpace(model, ElementsOf(model, remarks)), remarks).Read();
    }

    private ElementSpace ElementsOf(Model model, Remarks remarks)
    {
        Domain domain = model.Domain;
        int degree = model.Get(NodeKeys.Degree);
        if (
            domain.Axes.Aggregate(1.0, (entries, axis) => entries * axis.Cells * degree * (degree + 2))
            > MostMatrixEntries
        )
        {
            throw new RefusalException(
                domain.Location,
                $"The method {Name} cannot number the entries of so large a matrix.",
                "Use fewer cells"
            );
        }

        if (domain.Mesh is not { } mesh)
        {
            return new(BoxMesh.Of(domain, model.Get(NodeKeys.Elements) == "simplex"), degree);
        }

        remarks.NoteUnused("a mesh file", model.Find(NodeKeys.Elements));
        if (degree == 1 && mesh.Bulges.Count > 0)
        {
            remarks.Note(
                "The mesh has curved cells, which degree 1 takes as straight. Set solver.degree = 2 to follow them."
            );
        }

        return new(mesh, degree);
    }
}
