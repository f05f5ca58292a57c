using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// u_t = −εΛu + c·u_x + r·u + f with Λ = (−Δ)^(1/2). Squaring turns it into a wave equation in which Λ acts only on the
/// data, and a boundary value method solves that for many steps at once (Yuan, Zegeling and Gu 2025).
/// </summary>
internal sealed class SpectrumDoublingMethod : IMethod
{
    private const int LongestChosenWindow = 4096;
    private const int MostModes = 1 << 20;
    private const string UseSpectral = "set solver.method = \"spectral\"";

    public string Name => "spectrum-doubling";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "species.order",
        "species.complex",
        "species.half_laplacian",
        "solver.start",
        "solver.modes",
        "solver.window",
        "solver.linear_solver",
        "solver.preconditioner",
        "solver.theta",
        "solver.tolerance",
    ];

    public bool NeedsNodes(Model model) => model.Domain.Axes is [{ Periodic: false }];

    public IPlan Plan(Model model, Remarks remarks)
    {
        GridFormulas.RequireEvenBox(model.Domain, Name, "set solver.method = \"finite-difference\"");
        Equation equation = ReadEquation(model);
        Setting solver = model.Solver.Source;
        bool iterates = solver["linear_solver"]?.Choice("auto", "direct", "gmres") == "gmres";
        double angle = solver["theta"] is { } theta ? model.Solver.Number(theta) : Math.PI;
        if (Math.Abs(Math.Sin(angle / 2)) < 1e-6)
        {
            throw solver["theta"]!.Error(
                "With ω = 1 the preconditioner is singular on a constant. Give another angle, such as \"pi\"."
            );
        }

        DataRule rule = ReadRule(model, equation);
        double modes = solver["modes"] is { } given ? model.Solver.Number(given) : 0;
        if (solver["modes"] is { } wrong && !(double.IsInteger(modes) && modes is >= 2 and <= MostModes))
        {
            throw wrong.WrongKind($"a whole number from 2 to {MostModes:N0}");
        }

        remarks.NoteIdle([model.Time.Source["tolerance"]], "a fixed step");
        remarks.NoteIdle(
            iterates ? [] : [solver["preconditioner"], solver["theta"], solver["tolerance"]],
            "a direct solve"
        );
        remarks.NoteIdle(rule == DataRule.Weideman ? [] : [solver["modes"]], "this start");
        return new DoublingPlan(model, new Grid(model.Domain), equation, ReadWindow(model), rule)
        {
            Modes = modes > 0 ? (int)modes : null,
            Iterates = iterates,
            Angle = solver["preconditioner"]?.Choice("circulant", "none") == "none" ? null : angle,
            Tolerance = model.Solver.Tolerance(),
        };
    }

    private static DataRule ReadRule(Model model, Equation equation)
    {
        Setting? known = equation.Species.Settings["half_laplacian"];
        Setting? start = model.Solver.Source["start"];
        DataRule rule = start?.Choice<DataRule>() ?? (known is null ? DataRule.Discrete : DataRule.Formula);
        string? fault =
            (rule == DataRule.Formula) != (known is not null)
                ? "start = \"formula\" and a species' half_laplacian go together. Give both or neither."
            : rule == DataRule.Formula
            && (
                (!equation.Initial.IsZero && known!["initial"] is null)
                || (!equation.Source.IsZero && known!["source"] is null)
            )
                ? "half_laplacian needs a formula for each of initial and source that the species has, as in { initial = \"...\", source = \"...\" }."
            : rule != DataRule.Discrete
            && equation.Initial.Symbols<Symbol>().Any(symbol => symbol is RandomDraw or Functional)
                ? "This start takes derivatives of the initial value, which must then be a formula of x alone. Use start = \"discrete\"."
            : rule != DataRule.Discrete && model.Domain.Dimensions == 0
                ? "A well-mixed model has no half Laplacian. Remove this key."
            : null;
        if (fault is not null)
        {
            throw (start ?? known)!.Error(fault);
        }

        return rule;
    }

    private int ReadWindow(Model model)
    {
        model.RequireWholeSteps($"{Name} needs steps of one length");
        Setting? window = model.Solver.Source["window"];
        double steps =
            (window is null ? model.Time.End : model.Solver.Number(window)) / (model.Time.Step ?? model.NaturalStep);
        steps =
            window is not null ? steps
            : steps == 0 ? 2
            : Math.Min(steps, LongestChosenWindow);
        double even = 2 * Math.Round(steps / 2);
        if (even is >= 2 and < 1e9 && Math.Abs(steps - even) <= 1e-9 * even)
        {
            return (int)even;
        }

        throw (window ?? model.Time.Source["step"] ?? model.Time.Source["end"])!.Error(
            $"The steps that are solved together number {Wording.Number(steps)}, but must be an even number: an odd one can make the system "
                + "singular. Choose time.step or solver.window so that they are."
        );
    }

    private Equation ReadEquation(Model model)
    {
        Species species = model.Species[0];
        Species imaginary = species.Cross is null ? species : model.Species[1];
        bool inSpace = model.Domain.Dimensions > 0;
        Expr Whole(Func<Species, Expr> part) =>
            species.Cross is null ? part(species) : ComplexAlgebra.Pair(part(species), part(imaginary));

        // Terms of the source that are linear in the species count as linear.
        Expr local = Whole(model.LocalRate);
        var equation = new Equation(
            species,
            inSpace ? ComplexAlgebra.Pair(species.Diffusion[0], imaginary.Cross?.Diffusion[0] ?? 0) : 0,
            inSpace ? -species.Velocity[0] : 0,
            local.Partial(species.Symbol),
            local.Substitute(symbol => symbol is Concentration ? Expr.Zero : null),
            Whole(part => part.Initial)
        );
        bool isLinear =
            local.Re().IsAffineInSpecies()
            && local.Im().IsAffineInSpecies()
            && !local.Symbols<Functional>().Any()
            && (species.Cross is null || IsZero(local.Partial(imaginary.Symbol) - ComplexAlgebra.I * equation.Growth));
        BoundaryCondition? wall = Side.All(model.Domain.Dimensions)
            .SelectMany(side =>
                model
                    .Species.Select(part => part.Boundaries[side.Index])
                    .Where(one => one.Kind != BoundaryKind.Periodic && !model.IsZeroOn(side, one))
            )
            .FirstOrDefault();
        (Location place, string? fault) =
            model.Domain.Dimensions > 1 ? (model.Domain.Location, $"works on a line. Keep one axis, or {UseSpectral}")
            : model.Species[^1].Settings != species.Settings
                ? (model.Species[^1].Settings.KeyLocation, $"solves for one species. Keep one, or {UseSpectral}")
            : model.Time.Steady ? (model.Time.Source["steady"]!.Location, "has no steady form. Give time.end")
            : !equation.Diffusion.IsZero && species.Order[0] != Expr.One
                ? (
                    species.LocationOf("order"),
                    $"needs order = 1: only the square of the half Laplacian is local. Give that, or {UseSpectral}"
                )
            : !isLinear
                ? (
                    species.LocationOf("source"),
                    $"squares the equation, so that must be linear in {species.Settings.Key}. Remove the other terms, or {UseSpectral}"
                )
            : new[]
            {
                ("diffusion", equation.Diffusion),
                ("velocity", equation.Drift),
                ("linear", equation.Growth),
            }.FirstOrDefault(term => term.Item2.DependsOn(~Dependence.Parameters))
                is ({ } key, _)
                ? (
                    species.LocationOf(species.Settings[key] is null ? "source" : key),
                    $"needs constant coefficients, which commute with the half Laplacian. Make this one so, or {UseSpectral}"
                )
            : wall is not null
                ? (
                    wall.Location,
                    "takes periodic ends, or the value 0 on both. Set boundary to \"periodic\" or \"absorbing\""
                )
            : NeedsNodes(model) && model.LargestValue(Formulas.Abs(equation.Drift)) > 0
                ? (
                    species.LocationOf("velocity"),
                    "cannot take a drift between walls, where the doubled equation has solutions that grow without bound. Use periodic ends, which may be far out"
                )
            : inSpace && model.Domain.Axes[0].Cells < 4 ? (model.Domain.Location, "needs at least 4 cells. Use more")
            : !model.Solver.AllowUnstable && model.LeastValue(equation.Diffusion.Re()) < 0
                ? (species.LocationOf("diffusion"), "finds this negative, which is ill-posed. Keep it at 0 or above")
            : (default(Location), null);
        if (fault is not null)
        {
            throw new InputException(place, $"The method {Name} {fault}.");
        }

        return equation;

        bool IsZero(Expr value) =>
            value.DependsOn(~Dependence.Parameters) || model.LargestValue(Formulas.Abs(value)) == 0;
    }
}
