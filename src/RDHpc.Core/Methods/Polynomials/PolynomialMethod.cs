using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Polynomials;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <summary>
/// One polynomial over the whole box, held by its values at nodes: Galerkin's method with the Gauss-Lobatto rule, or
/// the collocation of Akhter et al. (2025) in the Bernstein basis.
/// </summary>
internal sealed class PolynomialMethod(bool isGalerkin) : IMethod
{
    public string Name => isGalerkin ? "legendre" : "bernstein";

    public IReadOnlyList<Capability> Takes =>
        isGalerkin ? PolynomialCapabilities.OfGalerkin : PolynomialCapabilities.OfCollocation;

    public IReadOnlyList<Key> Reads { get; } =
        isGalerkin
            ? PolynomialKeys.Common
            : [PolynomialKeys.Points, PolynomialKeys.Reactions, .. PolynomialKeys.Common];

    public IReadOnlyList<Feature> IsDefaultFor =>
        isGalerkin
            ? [FractionalDiffusion.With(OperatorKind.Riesz), FractionalDiffusion.With(OperatorKind.LeftRight)]
            : [];

    public IPlan Plan(Model model, Remarks remarks)
    {
        IEnumerable<Species> atRest = model.Species.Where(species => !species.Moves());
        remarks.NoteUnused(
            "a species that does not move",
            atRest.Select(species => species.Find(SpeciesKeys.Boundary))
        );
        NodeFamily family = isGalerkin ? NodeFamily.GaussLobatto : model.Get(PolynomialKeys.Points);
        var defaults = new StepperDefaults(
            isGalerkin || model.Time.Mesh is not null ? TimeSchemes.LinearisedCrankNicolson : TimeSchemes.DormandPrince,
            TimeSchemes.DormandPrince
        )
        {
            PreconditionerKey = PolynomialKeys.PreconditionerKey,
            ChoosesWholeSteps = true,
        };
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        int[] degrees = ReadDegrees(model, family, remarks);
        var space = new PolynomialSpace(
            model,
            [.. model.Domain.Axes.Zip(degrees, (axis, degree) => new Nodes(family, degree, axis.Min, axis.Max))],
            isGalerkin
        );
        bool onCoefficients = !isGalerkin && model.Get(PolynomialKeys.Reactions) == "coefficients";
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
        if (model.Find(PolynomialKeys.Degree) is not { } given)
        {
            remarks.Note(
                $"No solver.degree is given, so it is {usual}. domain.cells only sets the grid of the frames."
            );
            return [.. model.Domain.Axes.Select(_ => usual)];
        }

        long highest = given.Value.Max();
        if (isGalerkin && highest > most)
        {
            throw given.Error(
                $"The matrices along an axis are dense, so the degree may be at most {most:N0}. Lower it."
            );
        }

        string cause =
            $"Above degree {sound}, the Bernstein basis on these points is too ill-conditioned for double precision: rounding may swamp the result, or grow in time.";
        string mend =
            family == NodeFamily.Equispaced ? "Lower the degree, or use points = \"lobatto\"" : "Lower the degree";
        if (highest > most)
        {
            throw given.Error($"{cause} {mend}.");
        }

        if (highest > sound)
        {
            remarks.Warn("degree", $"{given.Location}: {cause} {mend}.");
        }

        return [.. given.Value.Select(degree => (int)degree)];
    }
}
