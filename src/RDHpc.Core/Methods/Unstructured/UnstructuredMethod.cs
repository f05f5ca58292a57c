using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Meshes;
using RDHpc.Numerics.Elements;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>Finite elements, or a graph. A fractional order is a power of the operator's matrix.</summary>
internal sealed class UnstructuredMethod(bool isGraph) : IMethod
{
    private const string UseDifferences = "use a box with solver.method = \"finite-difference\"";

    public string Name => isGraph ? "graph" : "finite-element";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "species.order",
        "solver.poles",
        "solver.dimension",
        .. isGraph
            ? new[] { "domain.graph", "solver.zero" }
            : ["domain.mesh", "solver.degree", "solver.elements", "solver.power", "solver.eigenpairs", "solver.terms"],
        .. MemoryReader.Keys,
        .. SchemeReader.Keys.Select(key => $"solver.{key}"),
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        model.Species.ToList().ForEach(species => Review(model, species));
        foreach (Named observable in model.Observables)
        {
            Refuse([observable.Value], observable.Location, symbol =>
                isGraph ? symbol is Derivative : symbol is Derivative { Order: 2 }
            );
        }

        return new NodeSchemeReader(
            isGraph ? new GraphSpace(model, remarks) : new MeshSpace(model, ReadElements(model, remarks)),
            remarks
        ).Read();
    }

    private static ElementSpace ReadElements(Model model, Remarks remarks)
    {
        Domain domain = model.Domain;
        Setting solver = model.Solver.Source;
        int degree =
            solver["degree"] is not { } given ? 1
            : model.Solver.Number(given) is (1 or 2 or 3) and var value ? (int)value
            : throw given.WrongKind("1, 2 or 3");
        string? fault =
            domain.Dimensions == 0 ? "needs a [domain]. Add one, or set solver.method = \"finite-difference\""
            : domain.Region is not null
                ? $"cannot take domain.inside. Give the region as a domain.mesh, or {UseDifferences}"
            : domain.Mesh is not null
            && model.Species.Any(species => species.Boundaries.Any(wall => wall.Kind == BoundaryKind.Periodic))
                ? "cannot make a mesh file periodic. Use walls, or a box"
            : domain.Axes.Any(axis => axis.Periodic && axis.Cells < 3) ? "needs 3 cells along a periodic axis. Use more"
            : domain.Axes.Aggregate(1.0, (entries, axis) => entries * axis.Cells * degree * (degree + 2)) > 1e9
                ? $"cannot number the entries of so large a matrix. Use fewer cells, or {UseDifferences}"
            : null;
        if (fault is not null)
        {
            throw new InputException(domain.Region?.Location ?? domain.Location, $"The method finite-element {fault}.");
        }

        remarks.NoteIdle(domain.Mesh is null ? [] : [solver["elements"]], "a mesh file");
        Mesh mesh = domain.Mesh ?? BoxMesh.Of(domain, solver["elements"]?.Choice("tensor", "simplex") == "simplex");
        if (degree == 1 && mesh.Bulges.Count > 0)
        {
            remarks.Note(
                "The mesh has curved cells, which degree 1 takes as straight. Set solver.degree = 2 to follow them."
            );
        }

        return new(mesh, degree);
    }

    private void Review(Model model, Species species)
    {
        Refuse(
            [
                model.LocalRate(species),
                species.Initial,
                .. species.Diffusion,
                .. species.Boundaries.Append(species.Cut).Select(wall => wall.Data),
            ],
            species.LocationOf("source"),
            symbol => symbol is Derivative || (!isGraph && symbol is Reduction { Kind: ReductionKind.At })
        );
        (string Key, string Text)? fault =
            species.Order.Count > 1 && species.IsFractional()
                ? ("order", "has one order for all directions. Give one number")
            : !(model.LeastValue(species.Order[0]) > 0 && model.LargestValue(species.Order[0]) <= 2)
                ? ("order", "needs an order above 0 and at most 2")
            : isGraph || NodeSpace.IsPlain(species) ? null
            : species.IsFractional() ? ("order", "needs one constant diffusion and no velocity with a fractional order")
            : species.Diffusion.Any(d => d.DependsOn(Dependence.Time | Dependence.State))
                ? (
                    "diffusion",
                    $"takes a diffusion that varies in space or in time, but not both, and none that depends on a species. Simplify it, or {UseDifferences}"
                )
            : species.Velocity.Any(v => v.DependsOn(Dependence.Time | Dependence.State))
                ? ("velocity", $"takes a velocity that depends on place alone. Simplify it, or {UseDifferences}")
            : species.Form is DiffusionForm.Laplacian or DiffusionForm.Ito
            && species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
                ? ("form", $"has only the flux form. Remove form, or {UseDifferences}")
            : null;
        if (fault is var (key, text))
        {
            throw new InputException(species.LocationOf(key), $"The method {Name} {text}.");
        }

        if (
            species
                .Boundaries.Append(species.Cut)
                .FirstOrDefault(wall => wall.Kind == BoundaryKind.Dirichlet && wall.Data.DependsOn(Dependence.State)) is
            { } coupled
        )
        {
            throw new InputException(
                coupled.Location,
                $"Under {Name}, a wall's value cannot depend on a species. Give a flux, or {UseDifferences}."
            );
        }
    }

    private void Refuse(IEnumerable<Expr> expressions, Location location, Func<Symbol, bool> isLacking)
    {
        if (expressions.AllSymbols<Symbol>().FirstOrDefault(isLacking) is { } lacking)
        {
            throw new InputException(
                location,
                $"The method {Name} cannot take {lacking} here. Remove it, or {UseDifferences}."
            );
        }
    }
}
