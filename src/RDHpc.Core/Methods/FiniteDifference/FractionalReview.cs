using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Solving;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Refuses what the fractional operators on nodes cannot honour.</summary>
internal sealed class FractionalReview(
    Model model,
    string method,
    IReadOnlyCollection<OperatorKind> offered,
    FractionalRule rule,
    Remarks remarks
)
{
    // Nearer to 1, the product rule is all but singular.
    private const double LeastProductOrder = 1.001;

    // Past this, the Gaussian kernel lies within one cell.
    private const double UnresolvedKernel = 3;

    public void Review()
    {
        foreach (Species species in model.Species)
        {
            OperatorChoice.Require(species, method, offered);
            if (species.Operator.Kind != OperatorKind.Spectral)
            {
                ReviewDomain(species);
                ReviewCoefficients(species);
                Side.All(model.Domain.Dimensions).ToList().ForEach(side => ReviewWall(species, side));
            }
        }
    }

    /// <summary>Collective. Looks at the start of a run.</summary>
    public static void ReviewStart(Discretisation problem, GridBlock block, Remarks remarks)
    {
        foreach ((Species species, Side side, Expr derivative) in problem.WallDerivatives)
        {
            if (
                !double.IsFinite(block.Largest(Formulas.If(problem.Grid.IsAt(side), Formulas.Abs(derivative), 0)).Value)
            )
            {
                remarks.Note(
                    $"{species.LocationOf("source")}: On {side} the equation gives the fractional derivative of {species.Name} no finite value, so it is taken as 0 there."
                );
            }
        }
    }

    private static string Name(Species species) => $"The operator {Wording.Kebab(species.Operator.Kind)}";

    private void ReviewDomain(Species species)
    {
        string? fault =
            model.Domain.Dimensions == 0 ? $"{Name(species)} needs a [domain]. Add one."
            : model.Domain.Dimensions > 1 && rule != FractionalRule.Grunwald
                ? "The method green works on a line. For more axes set solver.method = \"grunwald\"."
            : model.Domain.Region is not null ? $"{Name(species)} needs a whole box. Remove domain.inside."
            : model.Domain.Axes.Any(axis => axis.Lines is not null)
                ? $"{Name(species)} cannot take a stretched grid. Give even cells."
            : model.Domain.Axes.Any(axis => axis.Periodic)
                ? $"{Name(species)} is an integral from a wall, so no axis can be periodic. Give walls, or use operator = \"spectral\"."
            : model.Domain.Axes.Any(axis => axis.Cells < 2)
                ? $"{Name(species)} needs at least 2 cells along each axis. Use more."
            : null;
        if (fault is not null)
        {
            throw new InputException(species.LocationOf("operator"), fault);
        }
    }

    private void ReviewCoefficients(Species species)
    {
        SpaceOperator given = species.Operator;
        double least = species.Order.Min(model.LeastValue);
        double most = species.Order.Max(model.LargestValue);
        (string key, string? fault) =
            !(least > 1 && most <= 2)
                ? (
                    "order",
                    $"{Name(species)} needs an order above 1 and at most 2. For a lower one use operator = \"spectral\"."
                )
            : rule == FractionalRule.Product && least < LeastProductOrder
                ? ("order", $"Product weights need an order of at least {LeastProductOrder}. Remove solver.weights.")
            : given.KernelWidth?.Min(model.LeastValue) <= 0
                ? ("kernel_width", "The width of a kernel must be above 0. Give such a one.")
            : species.Settings["form"] is not null
            && species.Form != DiffusionForm.Laplacian
            && species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
                ? ("form", "The diffusion coefficient multiplies a fractional operator from outside. Remove form.")
            : rule != FractionalRule.Grunwald && !given.Left.IsZero && !given.Right.IsZero
                ? (
                    "sides",
                    "The method green takes a derivative from one side. For both, set solver.method to grunwald or mixed-galerkin."
                )
            : ("", null);
        if (fault is not null)
        {
            throw new InputException(species.LocationOf(key), fault);
        }

        var differences = new Differences(model, new Grid(model.Domain), new(Advection.Central, false, rule));
        if (
            given.Kind == OperatorKind.CaputoFabrizio
            && differences.Grid.Axes.Any(axis =>
                model.LargestValue(new FractionalTerm(differences, species, axis).Coarseness) > UnresolvedKernel
            )
        )
        {
            remarks.Warn(
                "kernel",
                $"{species.LocationOf("operator")}: A cell is over {UnresolvedKernel} times as wide as the kernel, so the operator is half the "
                    + "Laplacian whatever the order. Use more cells."
            );
        }
    }

    private void ReviewWall(Species species, Side side)
    {
        BoundaryCondition wall = species.Boundaries[side.Index];
        SpaceOperator given = species.Operator;
        bool isValue = wall.Kind == BoundaryKind.Dirichlet;
        bool isZero = model.IsZeroOn(side, wall);
        string? fault = given.Kind switch
        {
            OperatorKind.Riesz when !isZero =>
                $"{Name(species)} takes {species.Name} as 0 outside the box. Set boundary = \"absorbing\".",
            OperatorKind.RiemannLiouville when !isZero && !(side.IsMax ? given.Right : given.Left).IsZero =>
                $"The Riemann-Liouville derivative is infinite on {side} unless {species.Name} is 0 there. Make that side absorbing, or use operator = \"caputo\".",
            OperatorKind.CaputoFabrizio when !isValue && !wall.Data.IsZero =>
                $"{Name(species)} takes only a value or no flux on a wall. Give one of those.",
            _ when wall.Kind == BoundaryKind.Flux && !(wall.Data.IsZero && species.Velocity[side.Axis].IsZero) =>
                $"The flux of a fractional operator is not D times the slope. Give a value or a derivative on {side}.",
            _ when isValue && rule != FractionalRule.Grunwald && wall.Data.DependsOn(Dependence.State) =>
                "The method green needs the rate of a wall's value, so that cannot depend on a species. Set solver.method = \"grunwald\".",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(wall.Location, fault);
        }

        if (given.Kind == OperatorKind.CaputoFabrizio && !side.IsMax && isValue && !isZero)
        {
            remarks.Warn(
                $"{species.Name} {side}",
                $"{wall.Location}: The value on {side} never enters the operator caputo-fabrizio."
            );
        }
    }
}
