using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// The method of lines with second-order differences on a box. Its three kinds differ only in their fractional
/// operators.
/// </summary>
internal sealed class FiniteDifferenceMethod(string name, OperatorKind[] operators, string[] ownKeys) : IMethod
{
    public static FiniteDifferenceMethod Plain { get; } =
        new(
            "finite-difference",
            [OperatorKind.CaputoFabrizio],
            ["species.complex", "species.kernel_width", .. MemoryReader.Keys]
        );

    public static FiniteDifferenceMethod Green { get; } =
        new("green", [OperatorKind.Caputo, OperatorKind.RiemannLiouville], ["species.sides", "solver.weights"]);

    public static FiniteDifferenceMethod Grunwald { get; } =
        new(
            "grunwald",
            [OperatorKind.Caputo, OperatorKind.RiemannLiouville, OperatorKind.Riesz],
            ["species.complex", "species.sides", .. MemoryReader.Keys]
        );

    public string Name => name;

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "convolve",
        "species.order",
        "species.operator",
        "species.noise",
        "solver.advection",
        .. ownKeys,
        .. SchemeReader.Keys.Select(key => $"solver.{key}"),
    ];

    public bool NeedsNodes(Model model) => model.Species.Any(species => operators.Contains(species.Operator.Kind));

    public IPlan Plan(Model model, Remarks remarks)
    {
        FractionalRule rule =
            this != Green ? FractionalRule.Grunwald
            : model.Solver.Source["weights"]?.Choice("trapezoid", "product") == "product" ? FractionalRule.Product
            : FractionalRule.Trapezoid;
        new FractionalReview(model, name, operators, rule, remarks).Review();
        bool isFractional = model.Species.Any(OperatorChoice.IsFractional);
        var defaults = new StepperDefaults(
            isFractional && model.Time.Mesh is null ? TimeSchemes.DormandPrince : TimeSchemes.ClassicalRungeKutta,
            TimeSchemes.DormandPrince,
            [Preconditioner.Multigrid, Preconditioner.Ilu, Preconditioner.None]
        );
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        WhiteNoise.WarnOfRoughness(model, remarks);
        var choices = new SpatialChoices(
            model.Solver.Source["advection"]?.Choice<Advection>() ?? Advection.Central,
            stepping.Scheme.IsExplicit && !stepping.MaySwitch,
            rule
        );
        var problem = new Discretisation(model, new Grid(model.Domain), choices);
        stepping.RequireConstantLinearPart(() => problem.EquationsFor(Implicitness.Exponential).Jacobian().IsConstant);

        return new FiniteDifferencePlan(problem, stepping);
    }
}
