using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// u_t = −εΛu + c·u_x + r·u + f with Λ = (−Δ)^(1/2). Squaring turns it into a wave equation in which Λ acts only on the
/// data, and a boundary value method solves that for many steps at once (Yuan, Zegeling and Gu 2025).
/// </summary>
internal sealed class SpectrumDoublingMethod : IMethod
{
    private const int LongestChosenWindow = 4096;

    private static readonly Restriction OrderOne = new("with order = 1", "Give that", use =>
        use.Species!.Order[0] == Expr.One || use.Coefficients.All(value => value.IsZero)
    )
    {
        Reason = "only the square of the half Laplacian is local",
    };

    private static readonly Restriction NotBetweenWalls = new(
        "between periodic ends",
        "Use those, which may be far out",
        use => use.Model.Domain.Axes[0].Periodic || use.Model.LargestValue(Formulas.Abs(use.Coefficients[0])) == 0
    )
    {
        Reason = "with a drift between walls the doubled equation has solutions that grow without bound",
    };

    private static readonly Restriction LinearInSpecies = new(
        "if linear in the species",
        "Remove the other terms",
        use => use.Coefficients.All(rate => rate.IsAffineInSpecies() && !rate.Symbols<Functional>().Any())
    )
    {
        Reason = "an equation must be linear to be squared",
    };

    // A term of the source may cancel what varies.
    private static readonly Restriction ConstantGrowth = Restrictions.ConstantCoefficients with
    {
        Holds = use =>
            Restrictions.ConstantCoefficients.Holds(use)
            || !use.Model.LocalRate(use.Species!).Partial(use.Species!.Symbol).DependsOn(~Dependence.Parameters),
    };

    public string Name => "spectrum-doubling";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.WellMixed,
        ModelFeatures.Box.Only(Restrictions.OneDimension, Restrictions.AtLeastCells(4)),
        ModelFeatures.Evolution,
        ModelFeatures.ComplexSpecies,
        Diffusion.Feature.Never("Give order = 1, since only the square of the half Laplacian is local"),
        FractionalDiffusion.With(OperatorKind.Spectral).Only(OrderOne, Restrictions.ConstantCoefficients),
        Advection.Feature.Only(Restrictions.ConstantCoefficients, NotBetweenWalls),
        ExternalPotential.Feature.Only(Restrictions.ConstantCoefficients, NotBetweenWalls),
        LinearTerm.Feature.Only(ConstantGrowth),
        Source.Feature.Only(LinearInSpecies),
        ModelFeatures.Reactions.Only(LinearInSpecies),
        Periodic.Feature,
        Dirichlet.Feature.Only(Restrictions.Absorbing),
        Flux.Feature.Never("Set boundary to \"periodic\" or \"absorbing\""),
    ];

    public IReadOnlyList<Key> Reads => DoublingKeys.All;

    public bool NeedsNodes(Model model) => model.Domain.Axes is [{ Periodic: false }];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Equation equation = EquationOf(model);
        bool iterates = model.Get(DoublingKeys.LinearSolver) == "gmres";
        double angle = model.Find(DoublingKeys.Theta)?.Value ?? Math.PI;
        if (Math.Abs(Math.Sin(angle / 2)) < 1e-6)
        {
            throw new InputException(
                model.LocationOf(DoublingKeys.Theta),
                "With ω = 1 the preconditioner is singular on a constant. Give another angle, such as \"pi\"."
            );
        }

        DataRule rule = ReadRule(model, equation);
        remarks.NoteUnused("a fixed step", model.Find(TimeKeys.Tolerance));
        if (!iterates)
        {
            remarks.NoteUnused(
                "a direct solve",
                model.Find(DoublingKeys.Preconditioner),
                model.Find(DoublingKeys.Theta),
                model.Find(SolverKeys.Tolerance)
            );
        }

        if (rule != DataRule.Weideman)
        {
            remarks.NoteUnused("this start", model.Find(DoublingKeys.Modes));
        }

        return new DoublingPlan(model, new Grid(model.Domain), equation, ReadWindow(model), rule)
        {
            Modes = model.Find(DoublingKeys.Modes)?.Value,
            Iterates = iterates,
            Angle = model.Get(DoublingKeys.Preconditioner) == "none" ? null : angle,
            Tolerance = model.Get(SolverKeys.Tolerance),
        };
    }

    private static DataRule ReadRule(Model model, Equation equation)
    {
        Given<(Expr? Initial, Expr? Source)>? formulas = equation.Species.Find(DoublingKeys.HalfLaplacian);
        Given<DataRule>? start = model.Find(DoublingKeys.Start);
        DataRule rule = start?.Value ?? (formulas is null ? DataRule.Discrete : DataRule.Formula);
        Location place = start?.Location ?? equation.Species.LocationOf(DoublingKeys.HalfLaplacian);
        if ((rule == DataRule.Formula) != (formulas is not null))
        {
            throw new InputException(
                place,
                "start = \"formula\" and a species' half_laplacian go together. Give both or neither."
            );
        }

        if (rule == DataRule.Discrete)
        {
            return rule;
        }

        bool lacksInitial = formulas is { Value.Initial: null } && !equation.Initial.IsZero;
        bool lacksSource = formulas is { Value.Source: null } && !equation.Source.IsZero;
        if (lacksInitial || lacksSource)
        {
            throw new InputException(
                place,
                "half_laplacian needs a formula for each of initial and source that the species has, as in { initial = \"...\", source = \"...\" }."
            );
        }

        if (equation.Initial.Symbols<Symbol>().Any(symbol => symbol is RandomDraw or Functional))
        {
            throw new InputException(
                place,
                "This start takes derivatives of the initial value, which must then be a formula of x alone. Use start = \"discrete\"."
            );
        }

        if (model.Domain.Dimensions == 0)
        {
            throw new InputException(place, "A well-mixed model has no half Laplacian. Remove this key.");
        }

        return rule;
    }

    /// <summary>The number of steps that are solved together.</summary>
    private int ReadWindow(Model model)
    {
        model.RequireWholeSteps($"{Name} needs steps of one length");
        Given<double>? window = model.Find(DoublingKeys.Window);
        double steps = (window?.Value ?? model.Time.End) / (model.Time.Step ?? model.NaturalStep);
        if (window is null)
        {
            steps = steps == 0 ? 2 : Math.Min(steps, LongestChosenWindow);
        }

        double even = 2 * Math.Round(steps / 2);
        if (even is >= 2 and < 1e9 && Math.Abs(steps - even) <= 1e-9 * even)
        {
            return (int)even;
        }

        throw (window ?? model.Find(TimeKeys.Step) ?? model.Section.Require(TimeKeys.End)).Error(
            $"The steps that are solved together number {Wording.Number(steps)}, but must be an even number: an odd one can make the system "
                + "singular. Choose time.step or solver.window so that they are."
        );
    }

    private Equation EquationOf(Model model)
    {
        Species species = model.Species[0];
        Species last = model.Species[^1];
        if (last.Section != species.Section)
        {
            throw new RefusalException(
                last.Section.KeyLocation,
                $"The method {Name} solves for one species.",
                "Keep one"
            );
        }

        // Terms of the source that are linear in the species count as linear.
        bool isComplex = species.Partner is not null;
        bool inSpace = model.Domain.Dimensions > 0;
        Expr local = Whole(model.LocalRate);
        var equation = new Equation(
            species,
            inSpace ? ComplexAlgebra.Pair(species.Diffusion[0], last.Cross?.Diffusion[0] ?? 0) : 0,
            inSpace ? -species.Velocity[0] : 0,
            local.Partial(species.Symbol),
            local.Substitute(symbol => symbol is Concentration ? Expr.Zero : null),
            Whole(part => part.Initial)
        );
        if (equation.Growth.DependsOn(~Dependence.Parameters))
        {
            throw new RefusalException(
                species.LocationOf(Source.Key),
                $"The method {Name} needs constant coefficients, which commute with the half Laplacian.",
                "Make this one so"
            );
        }

        // The Cauchy-Riemann equations rule out terms in the conjugate.
        if (isComplex && !IsZero(local.Partial(last.Symbol) - ComplexAlgebra.I * equation.Growth))
        {
            throw new RefusalException(
                species.LocationOf(Source.Key),
                $"The method {Name} squares the equation, so that must be linear in {species.Section.Name}.",
                "Remove the other terms"
            );
        }

        if (!model.Solver.AllowUnstable && model.LeastValue(equation.Diffusion.Re()) < 0)
        {
            throw new InputException(
                species.LocationOf(Diffusion.Key),
                $"The method {Name} finds this negative, which is ill-posed. Keep it at 0 or above."
            );
        }

        return equation;

        Expr Whole(Func<Species, Expr> part) =>
            isComplex ? ComplexAlgebra.Pair(part(species), part(last)) : part(species);

        bool IsZero(Expr value) =>
            !value.DependsOn(~Dependence.Parameters) && model.LargestValue(Formulas.Abs(value)) == 0;
    }
}
