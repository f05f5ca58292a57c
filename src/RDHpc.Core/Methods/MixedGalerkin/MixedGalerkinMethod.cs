using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;

namespace RDHpc.Methods.MixedGalerkin;

/// <summary>
/// The steady nonlocal elastic model −I^(1 − α)(d⁺D_L^β + d⁻D_R^β)u = f on an interval, where I is the integral from
/// both sides, in the two stages of doi:10.1007/s10915-016-0316-4.
/// </summary>
internal sealed class MixedGalerkinMethod : IMethod
{
    private const int MostDirectCells = 4096;
    private const string UseGrunwald = "set solver.method = \"grunwald\"";

    public string Name => "mixed-galerkin";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "species.order",
        "species.operator",
        "species.sides",
        "species.kernel_exponent",
        "solver.linear_solver",
        "solver.preconditioner",
        "solver.tolerance",
    ];

    public bool NeedsNodes(Model model) => true;

    public IPlan Plan(Model model, Remarks remarks)
    {
        GridFormulas.RequireEvenBox(model.Domain, Name, UseGrunwald);
        if (model.Domain.Axes is not [{ Cells: >= 2 }])
        {
            throw new InputException(
                model.Domain.Location,
                $"The method {Name} works on a line of at least 2 cells. Give one, or {UseGrunwald}."
            );
        }

        if (!model.Time.Steady)
        {
            throw model.Time.Source.Error(
                $"The method {Name} solves only steady problems. Write steady = true in [time], or {UseGrunwald}."
            );
        }

        Setting solver = model.Solver.Source;
        var plan = new MixedGalerkinPlan(
            model,
            new Grid(model.Domain),
            [.. model.Species.Select(species => Read(model, species))],
            solver["linear_solver"]?.Choice<LinearSolver>() ?? LinearSolver.Auto,
            solver["preconditioner"]?.Choice("circulant", "none") != "none",
            model.Solver.Tolerance()
        );
        string? fault =
            plan.Solver == LinearSolver.Direct && plan.Grid.Cells > MostDirectCells
                ? $"A dense matrix may have {MostDirectCells:N0} cells. Use fewer, or remove this key."
            : plan.Solver == LinearSolver.Cg && !plan.Problems.All(problem => problem.IsSymmetric)
                ? "cg needs equal sides, which make the matrix symmetric. Use cgnr."
            : null;
        remarks.NoteIdle(
            [
                .. model.Species.Select(species => species.Settings["initial"]),
                .. model.Time.Source.Entries.Where(key => !key.Is("steady")),
                .. plan.Solver == LinearSolver.Direct
                    ? [solver["preconditioner"], solver["tolerance"]]
                    : Array.Empty<Setting?>(),
            ],
            plan.Solver == LinearSolver.Direct ? "a direct solve" : Name
        );
        if (fault is not null)
        {
            throw solver["linear_solver"]!.Error(fault);
        }

        return plan;
    }

    private Problem Read(Model model, Species species)
    {
        SpaceOperator given = species.Operator;
        Setting table = species.Settings;
        if (given.Kind != OperatorKind.Spectral)
        {
            OperatorChoice.Require(species, Name, [OperatorKind.RiemannLiouville]);
        }

        Expr diffusion = species.Diffusion[0];
        bool hasDerivative = (table["order"] ?? table["sides"] ?? table["diffusion"]) is not null;
        var problem = new Problem(
            species,
            model.LocalRate(species),
            given.KernelExponent,
            hasDerivative ? species.Order[0] : null,
            diffusion * given.Left,
            diffusion * given.Right
        );
        BoundaryCondition? open = Side.Of(0)
            .Where(side => !model.IsZeroOn(side, species.Boundaries[side.Index]))
            .Select(side => species.Boundaries[side.Index])
            .FirstOrDefault();
        (Location place, string? fault) =
            !hasDerivative && problem.Exponent is null
                ? (table.KeyLocation, "needs an order, a kernel_exponent or both. Add them")
            : problem.Exponent is { } alpha && !(model.LeastValue(alpha) > 0 && model.LargestValue(alpha) < 1)
                ? (
                    species.LocationOf("kernel_exponent"),
                    "needs a kernel_exponent above 0 and below 1. Give such a one"
                )
            : problem.Order is { } beta && !(model.LeastValue(beta) > 1 && model.LargestValue(beta) <= 2)
                ? (species.LocationOf("order"), "needs an order above 1 and at most 2. Give such a one")
            : hasDerivative
            && (
                (problem.Left + problem.Right).DependsOn(~Dependence.Parameters)
                || !(model.LeastValue(problem.Left + problem.Right) > 0)
            )
                ? (
                    species.LocationOf(table["sides"] is null ? "diffusion" : "sides"),
                    $"needs a constant diffusion or sides, above 0. Make them so, or {UseGrunwald}"
                )
            : !species.Velocity[0].IsZero
                ? (species.LocationOf("velocity"), $"has no drift. Remove it, or {UseGrunwald}")
            : problem.Load.Symbols<Symbol>().Any(symbol => symbol is not (Parameter or Coordinate))
                ? (
                    species.LocationOf("source"),
                    $"takes a load that depends on x alone, and no reactions. Make it so, or {UseGrunwald}"
                )
            : (
                hasDerivative
                    ? open
                    : species.Boundaries.FirstOrDefault(wall => !wall.Data.IsZero || wall.Kind == BoundaryKind.Periodic)
            )
                is { } wall
                ? (wall.Location, $"takes {species.Name} as 0 outside the interval. Set boundary = \"absorbing\"")
            : problem.HasIntermediate && model.Species.Any(other => other.Name == problem.IntermediateName)
                ? (
                    table.KeyLocation,
                    $"writes a field {problem.IntermediateName} itself. Rename the species of that name"
                )
            : (default(Location), null);
        if (fault is not null)
        {
            throw new InputException(place, $"The method {Name} {fault}.");
        }

        return problem;
    }
}
