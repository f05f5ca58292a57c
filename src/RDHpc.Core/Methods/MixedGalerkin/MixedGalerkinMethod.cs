using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>
/// The steady nonlocal elastic model −I^(1 − α)(d⁺D_L^β + d⁻D_R^β)u = f on an interval, where I is the integral from
/// both sides, in the two stages of doi:10.1007/s10915-016-0316-4.
/// </summary>
internal sealed class MixedGalerkinMethod : IMethod
{
    private const int MostDirectCells = 4096;

    private static readonly Key<LinearSolver> LinearSolverKey = new(
        "solver.linear_solver",
        KeyRole.Tuning,
        KeyTypes.Choice<LinearSolver>(),
        "Conjugate gradients need equal sides, `cgnr` works on the normal equations, and a direct solve is dense, up to 4,096 cells. "
            + "The automatic choice is `cg` for equal sides and `cgnr` otherwise. The first stage is symmetric, and takes `cg` for either."
    )
    {
        Default = LinearSolver.Auto,
    };

    private static readonly Key<string> PreconditionerKey = new(
        "solver.preconditioner",
        KeyRole.Tuning,
        KeyTypes.Choice("circulant", "none"),
        "This preconditions the second stage."
    )
    {
        Default = "circulant",
    };

    private static readonly Restriction ConstantWeights = new(
        "with a constant diffusion and sides, above 0",
        "Make them so",
        HasConstantWeights
    )
    {
        Place = use =>
            use.Species!.LocationOf(
                use.Species.Has(FractionalDiffusion.SidesKey) ? FractionalDiffusion.SidesKey : Diffusion.Key
            ),
    };

    private static readonly Restriction ExponentBelowOne = new(
        "with a kernel_exponent above 0 and below 1",
        "Give such a one",
        use => use.Model.LeastValue(use.Coefficients[0]) > 0 && use.Model.LargestValue(use.Coefficients[0]) < 1
    );

    private static readonly Restriction OfPlaceAlone = new("if it depends on x alone", "Make it so", use =>
        use.Coefficients.All(load => load.Symbols<Symbol>().All(symbol => symbol is Parameter or Coordinate))
    );

    private static readonly Restriction WithoutDerivative = new(
        "if that is 0, in an integral equation",
        "Set boundary = \"absorbing\"",
        use => use.Boundary!.Data.IsZero && !HasDerivative(use.Species!)
    )
    {
        Reason = "a derivative takes the species as 0 outside the interval",
    };

    public string Name => "mixed-galerkin";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box.Only(Restrictions.OneDimension, Restrictions.AtLeastCells(2)),
        ModelFeatures.SteadyState,
        Diffusion.Feature.Only(ConstantWeights),
        FractionalDiffusion.With(OperatorKind.RiemannLiouville).Only(Restrictions.OrderAboveOne, ConstantWeights),
        FractionalDiffusion.With(OperatorKind.Spectral).Only(Restrictions.OrderAboveOne, ConstantWeights) with
        {
            ReadAs = "riemann-liouville",
        },
        SingularKernel.Feature.Only(ExponentBelowOne),
        Source.Feature.Only(OfPlaceAlone),
        ModelFeatures.Reactions.Only(OfPlaceAlone),
        Dirichlet.Feature.Only(Restrictions.Absorbing),
        Neumann.Feature.Only(WithoutDerivative),
        Flux.Feature.Only(WithoutDerivative),
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [FractionalDiffusion.SidesKey, LinearSolverKey, PreconditionerKey, SolverKeys.Tolerance];

    public bool NeedsNodes(Model model) => true;

    /// <summary>An order with no operator is one-sided here. Only sides or a kernel show that this is meant.</summary>
    public bool Reinterprets(Model model) =>
        model.Species.Any(species =>
            species.Term<FractionalDiffusion>()?.Operator.Kind == OperatorKind.Spectral
            && !species.Has(FractionalDiffusion.SidesKey)
            && species.Term<SingularKernel>() is null
        );

    public IPlan Plan(Model model, Remarks remarks)
    {
        var plan = new MixedGalerkinPlan(
            model,
            new Grid(model.Domain),
            [.. model.Species.Select(species => ProblemOf(model, species))],
            model.Get(LinearSolverKey),
            UsesCirculant: model.Get(PreconditionerKey) == "circulant",
            model.Get(SolverKeys.Tolerance)
        );
        if (plan.Solver == LinearSolver.Direct && plan.Grid.Cells > MostDirectCells)
        {
            throw new InputException(
                model.LocationOf(LinearSolverKey),
                $"A dense matrix may have {MostDirectCells:N0} cells. Use fewer, or remove this key."
            );
        }

        if (plan.Solver == LinearSolver.Cg && !plan.Problems.All(problem => problem.IsSymmetric))
        {
            throw new InputException(
                model.LocationOf(LinearSolverKey),
                "cg needs equal sides, which make the matrix symmetric. Use cgnr."
            );
        }

        remarks.NoteUnused(Name, model.Species.Select(species => species.Find(SpeciesKeys.Initial)));
        remarks.NoteUnused(Name, TimeKeys.OfSteps.Prepend(TimeKeys.End).Select(model.Find));
        if (plan.Solver == LinearSolver.Direct)
        {
            remarks.NoteUnused("a direct solve", model.Find(PreconditionerKey), model.Find(SolverKeys.Tolerance));
        }

        return plan;
    }

    /// <summary>Without one, only the integral equation is solved.</summary>
    private static bool HasDerivative(Species species) =>
        species.Has(FractionalDiffusion.OrderKey)
        || species.Has(FractionalDiffusion.SidesKey)
        || species.Has(Diffusion.Key);

    private static bool HasConstantWeights(Occurrence use)
    {
        Species species = use.Species!;
        Expr weight = species.Diffusion[0] * species.Operator.Left + species.Diffusion[0] * species.Operator.Right;
        return !HasDerivative(species)
            || (!weight.DependsOn(~Dependence.Parameters) && use.Model.LeastValue(weight) > 0);
    }

    private Problem ProblemOf(Model model, Species species)
    {
        var problem = new Problem(
            species,
            model.LocalRate(species),
            species.Term<SingularKernel>()?.Exponent,
            HasDerivative(species) ? species.Order[0] : null,
            species.Diffusion[0] * species.Operator.Left,
            species.Diffusion[0] * species.Operator.Right
        );
        if (problem.Order is null && problem.Exponent is null)
        {
            throw new RefusalException(
                species.Section.KeyLocation,
                $"The method {Name} needs an order, a kernel_exponent or both.",
                "Add them"
            );
        }

        if (problem.Order is not null && species.Term<DiffusiveTerm>() is null)
        {
            throw new RefusalException(
                species.LocationOf(Diffusion.Key),
                $"The method {Name} needs a diffusion above 0.",
                "Give one"
            );
        }

        if (problem.HasIntermediate && model.Species.Any(other => other.Name == problem.IntermediateName))
        {
            throw new InputException(
                species.Section.KeyLocation,
                $"The method {Name} writes a field {problem.IntermediateName} itself. Rename the species of that name."
            );
        }

        return problem;
    }
}
