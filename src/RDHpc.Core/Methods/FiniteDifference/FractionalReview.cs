using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Checks the walls and the kernel of each fractional operator on nodes.</summary>
internal sealed class FractionalReview(Model model, FractionalRule rule, Remarks remarks)
{
    // Nearer to 1, the product rule is all but singular.
    private const double LeastProductOrder = 1.001;

    // Past this, the Gaussian kernel lies within one cell.
    private const double UnresolvedKernel = 3;

    public void Review()
    {
        foreach (Species species in model.Species.Where(species => species.IsFractional()))
        {
            ReviewKernel(species);
            foreach (Side side in Side.All(model.Domain.Dimensions))
            {
                ReviewWall(species, side);
            }
        }
    }

    /// <summary>Collective. Looks at the start of a run.</summary>
    public static void ReviewStart(FiniteDifferenceEquations problem, GridBlock block, Remarks remarks)
    {
        foreach ((Species species, Side side, Expr derivative) in problem.WallDerivatives)
        {
            if (
                !double.IsFinite(block.Largest(Formulas.If(problem.Grid.IsAt(side), Formulas.Abs(derivative), 0)).Value)
            )
            {
                remarks.Note(
                    $"{species.LocationOf(Source.Key)}: On {side} the equation gives the fractional derivative of {species.Name} no finite value, so it is taken as 0 there."
                );
            }
        }
    }

    private static string Name(Species species) => $"The operator {Wording.Kebab(species.Operator.Kind)}";

    private void ReviewKernel(Species species)
    {
        SpaceOperator given = species.Operator;
        if (rule == FractionalRule.Product && species.Order.Min(model.LeastValue) < LeastProductOrder)
        {
            throw new InputException(
                species.LocationOf(FractionalDiffusion.OrderKey),
                $"Product weights need an order of at least {LeastProductOrder}. Remove solver.weights."
            );
        }

        if (given.KernelWidth?.Min(model.LeastValue) <= 0)
        {
            throw new InputException(
                species.LocationOf(FractionalDiffusion.KernelWidthKey),
                "The width of a kernel must be above 0. Give such a one."
            );
        }

        var differences = new Differences(model, new Grid(model.Domain), new(AdvectionScheme.Central, false, rule));
        if (
            given.Kind == OperatorKind.CaputoFabrizio
            && differences.Grid.Axes.Any(axis =>
                model.LargestValue(new FractionalTerm(differences, species, axis).Coarseness) > UnresolvedKernel
            )
        )
        {
            remarks.Warn(
                "kernel",
                $"{species.LocationOf(FractionalDiffusion.OperatorKey)}: A cell is over {UnresolvedKernel} times as wide as the kernel, so the operator is half the "
                    + "Laplacian whatever the order. Use more cells."
            );
        }
    }

    private void ReviewWall(Species species, Side side)
    {
        BoundaryCondition wall = species.Boundaries[side.Index];
        SpaceOperator given = species.Operator;
        bool isValue = wall is Dirichlet;
        bool isZero = model.IsZeroOn(side, wall);
        if (given.Kind == OperatorKind.Riesz && !isZero)
        {
            throw new RefusalException(
                wall.Location,
                $"{Name(species)} takes {species.Name} as 0 outside the box.",
                "Set boundary = \"absorbing\""
            );
        }

        Expr weightFromHere = side.IsMax ? given.Right : given.Left;
        if (given.Kind == OperatorKind.RiemannLiouville && !isZero && !weightFromHere.IsZero)
        {
            throw new RefusalException(
                wall.Location,
                $"The Riemann-Liouville derivative is infinite on {side} unless {species.Name} is 0 there.",
                "Make that side absorbing, or use operator = \"caputo\""
            );
        }

        if (given.Kind == OperatorKind.CaputoFabrizio && !isValue && !wall.Data.IsZero)
        {
            throw new RefusalException(
                wall.Location,
                $"{Name(species)} takes only a value or no flux on a wall.",
                "Give one of those"
            );
        }

        if (wall is Flux && !(wall.Data.IsZero && species.Velocity[side.Axis].IsZero))
        {
            throw new RefusalException(
                wall.Location,
                "The flux of a fractional operator is not D times the slope.",
                $"Give a value or a derivative on {side}"
            );
        }

        if (isValue && rule != FractionalRule.Grunwald && wall.Data.DependsOn(Dependence.State))
        {
            throw new RefusalException(
                wall.Location,
                "The method green needs the rate of a wall's value, so that cannot depend on a species.",
                "Write it without them"
            );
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
