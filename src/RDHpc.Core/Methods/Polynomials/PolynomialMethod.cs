using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <summary>
/// One polynomial over the whole box, held by its values at nodes: Galerkin's method with the Gauss-Lobatto rule, or
/// the collocation of Akhter et al. (2025) in the Bernstein basis.
/// </summary>
internal sealed class PolynomialMethod(bool isGalerkin) : IMethod
{
    private const string UseDifferences = "set solver.method = \"finite-difference\"";

    public string Name => isGalerkin ? "legendre" : "bernstein";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "solver.degree",
        .. isGalerkin ? new[] { "species.order", "species.operator" } : ["solver.points", "solver.reactions"],
        .. MemoryReader.Keys,
        .. SchemeReader.Keys.Select(key => $"solver.{key}"),
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        string? fault =
            model.Domain.Dimensions == 0 ? $"needs a [domain]. Add one, or {UseDifferences}"
            : model.Domain.Region is not null ? $"needs a whole box. Remove domain.inside, or {UseDifferences}"
            : model.Domain.Axes.Any(axis => axis.Periodic)
                ? "cannot take a periodic axis. Give it walls, or set solver.method = \"spectral\""
            : null;
        if (fault is not null)
        {
            throw new InputException(
                model.Domain.Region?.Location ?? model.Domain.Location,
                $"The method {Name} {fault}."
            );
        }

        model.Species.ToList().ForEach(species => Review(model, species, remarks));

        Setting solver = model.Solver.Source;
        NodeFamily family = isGalerkin
            ? NodeFamily.GaussLobatto
            : solver["points"]?.Choice([NodeFamily.Lobatto, NodeFamily.Equispaced]) ?? NodeFamily.Lobatto;
        var defaults = new StepperDefaults(
            isGalerkin || model.Time.Mesh is not null ? TimeSchemes.LinearisedCrankNicolson : TimeSchemes.DormandPrince,
            TimeSchemes.DormandPrince,
            [Preconditioner.Diagonalisation, Preconditioner.None]
        );
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        int[] degrees = ReadDegrees(model, family, remarks);
        var space = new PolynomialSpace(
            model,
            [.. model.Domain.Axes.Zip(degrees, (axis, degree) => new Nodes(family, degree, axis.Min, axis.Max))],
            isGalerkin
        );
        bool onCoefficients = !isGalerkin && solver["reactions"]?.Choice("values", "coefficients") == "coefficients";
        var plan = new PolynomialPlan(space, stepping, onCoefficients);
        stepping.RequireConstantLinearPart(() =>
            plan.EquationsFor(Implicitness.Exponential).Build().Jacobian().IsConstant
        );
        return plan;
    }

    private int[] ReadDegrees(Model model, NodeFamily family, Remarks remarks)
    {
        // Past the first, the Bernstein basis loses over half the digits of a double; past the second, all of them.
        (int sound, int most, int usual) = family switch
        {
            NodeFamily.GaussLobatto => (2048, 2048, 32),
            NodeFamily.Lobatto => (32, 56, 16),
            _ => (16, 40, 12),
        };
        if (model.Solver.Source["degree"] is not { } setting)
        {
            remarks.Note(
                $"No solver.degree is given, so it is {usual}. domain.cells only sets the grid of the frames."
            );
            return [.. model.Domain.Axes.Select(_ => usual)];
        }

        double[] given = [.. setting.OneOrMany.Select(model.Solver.Number)];
        if (
            (setting.Value is Sequence && given.Length != model.Domain.Dimensions)
            || !given.All(degree => double.IsInteger(degree) && degree >= 2)
        )
        {
            throw setting.WrongKind("a whole number from 2, or one for each axis");
        }

        string finding = isGalerkin
            ? $"The matrices along an axis are dense, so the degree may be at most {most:N0}. Lower it, or {UseDifferences}."
            : $"Above degree {sound}, the Bernstein basis on these points is too ill-conditioned for double precision: rounding may swamp the result, or "
                + $"grow in time. Lower the degree, or {(family == NodeFamily.Equispaced ? "use points = \"lobatto\"" : "set solver.method = \"legendre\"")}.";
        if (given.Max() > sound)
        {
            remarks.Warn(
                "degree",
                given.Max() > most ? throw setting.Error(finding) : $"{setting.Location}: {finding}"
            );
        }

        return [.. model.Domain.Axes.Select((_, axis) => (int)given[Math.Min(axis, given.Length - 1)])];
    }

    private void Review(Model model, Species species, Remarks remarks)
    {
        OperatorChoice.Require(species, Name, [OperatorKind.Riesz, OperatorKind.LeftRight]);
        if (!species.Moves())
        {
            remarks.NoteIdle([species.Settings["boundary"]], "a species that does not move");
            return;
        }

        bool isFractional = PolynomialSpace.KindOf(species) != OperatorKind.Spectral;
        if (isFractional && !(species.Order.Min(model.LeastValue) > 1 && species.Order.Max(model.LargestValue) <= 2))
        {
            throw new InputException(
                species.LocationOf("order"),
                "This operator needs an order above 1 and at most 2. For a lower one use operator = \"spectral\"."
            );
        }

        if (
            isFractional
            && species.Settings["form"] is { } form
            && species.Form != DiffusionForm.Laplacian
            && species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
        )
        {
            throw form.Error("The diffusion coefficient multiplies a fractional operator from outside. Remove form.");
        }

        foreach (Side side in Side.All(model.Domain.Dimensions))
        {
            BoundaryCondition wall = species.Boundaries[side.Index];
            bool seesSpecies =
                wall.Data.DependsOn(Dependence.State)
                || (wall.Kind == BoundaryKind.Flux && !species.Velocity[side.Axis].IsZero);
            string? fault =
                isFractional && !model.IsZeroOn(side, wall)
                    ? $"The operator {Wording.Kebab(species.Operator.Kind)} takes {species.Name} as 0 on the walls. Set boundary = \"absorbing\"."
                : seesSpecies && wall.Kind == BoundaryKind.Dirichlet
                    ? $"Under {Name}, a wall's value cannot depend on a species. Give a derivative, or {UseDifferences}."
                : seesSpecies && !isGalerkin
                    ? "Collocation takes a given value or slope, but this condition depends on a species. Set solver.method = \"legendre\"."
                : null;
            if (fault is not null)
            {
                throw new InputException(wall.Location, fault);
            }
        }
    }
}
