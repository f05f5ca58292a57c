using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;

namespace RDHpc.Solving.MethodOfLines;

internal enum Coupling
{
    Coupled,
    Sequential,
}

/// <summary>How a model is to be stepped by the method of lines.</summary>
/// <param name="MaySwitch">True if the stepper was not named, and so may become implicit.</param>
internal sealed record Stepping(
    Model Model,
    Scheme Scheme,
    bool MaySwitch,
    Coupling Coupling,
    Preconditioner Preconditioner,
    bool AllowsCg,
    double Tolerance
)
{
    private const int LeastSteps = 1000;

    /// <summary>The species that are solved for together, in turn.</summary>
    public IEnumerable<Species[]> Groups =>
        Coupling == Coupling.Coupled
            ?
            [
                [.. Model.Species],
            ]
            : Model.Species.GroupBy(species => species.Settings.Key, (_, parts) => parts.ToArray());

    /// <param name="isSymmetric">Tells whether a species of a group has a symmetric row of the Jacobian.</param>
    public Unknowns[] Unknowns(Func<Species, Species[], bool> isSymmetric) =>
        [
            .. Groups.Select(group => new Unknowns(
                Wording.List(group.Select(species => species.Settings.Key).Distinct()),
                [.. group.Select(species => species.Index)],
                AllowsCg && group.All(species => isSymmetric(species, group))
            )),
        ];

    /// <summary>For a method that brings its own preconditioner, and so has no coarser grids.</summary>
    /// <param name="isSymmetric">As for <see cref="Unknowns"/>.</param>
    /// <param name="precondition">As <see cref="ImplicitProblem.Own"/>.</param>
    public ImplicitProblem Problem(
        Func<RateEquations> equations,
        Func<Species, Species[], bool> isSymmetric,
        Func<Linearisation, Func<int, Expr>, IPreconditioner> precondition
    ) =>
        new(_ => equations(), Unknowns(isSymmetric), [], (_, _) => false, Preconditioner, Tolerance)
        {
            Own = precondition,
        };

    /// <param name="solverFields">The copies of the state that an implicit solver would take.</param>
    public Integrator CreateStepper(
        GridBlock block,
        RateEquations equations,
        ImplicitProblem problem,
        int solverFields,
        Remarks remarks
    )
    {
        bool switches = Scheme.Region is null && Model.Time.End > 0 && Switches(equations);
        var control = new StepControl(
            Model.Time.Tolerance,
            Model.Time.Step ?? (switches ? Model.Time.End / LeastSteps : double.PositiveInfinity),
            switches
        );
        if (switches && Model.Time.Step is null)
        {
            remarks.Note(
                $"The equations may have pulses in time, so no step is longer than {Wording.Number(control.LongestStep)}. "
                    + "If some pulses are shorter, give a time.step that resolves them."
            );
        }

        var parts = new StepperParts(block, equations, problem, control, Model.Time.Step is null);
        Integrator stepper =
            MaySwitch && block.Workspace.Device.Kind == "cpu"
                ? new StiffnessSwitch(parts, remarks, () =>
                    HasRoom(
                        block,
                        (Scheme.Fields + Scheme.Sdirk4.Fields + solverFields) * equations.Components,
                        remarks
                    )
                )
                : Scheme.Create(parts);
        (stepper as FixedStepper)?.Mesh = Model.Time.Mesh;
        return stepper;
    }

    /// <param name="step">For an adaptive stepper, its longest.</param>
    public SummaryLine Describe(double step, bool isRevised = false) =>
        new(
            "step",
            Model.Time.Steady ? "growing, in pseudo-time"
                : Model.Time.Mesh is { } mesh
                    ? $"{Wording.Count(mesh.Count - 1, "step")} of at most {Wording.Number(step)}"
                : Scheme.Region is null
                    ? $"adaptive, to a tolerance of {Wording.Number(Model.Time.Tolerance)}"
                        + (double.IsFinite(step) ? $", at most {Wording.Number(step)}" : "")
                : Wording.Number(step)
                    + (
                        Model.Time.Step is not null ? ""
                        : isRevised ? " (chosen; revised as the run goes)"
                        : " (chosen)"
                    )
        );

    /// <summary>
    /// Collective. Checks the user's step, or chooses one. For an adaptive stepper it is the longest.
    /// </summary>
    /// <param name="most">The largest value of an expression of the model, at the start.</param>
    /// <param name="fastestDecay">Under the transport of a species.</param>
    public double Step(Func<Expr, double> most, Func<Species, double> fastestDecay, Remarks remarks)
    {
        if (
            !Model.Solver.AllowUnstable
            && Model.Species.FirstOrDefault(species => species.Diffusion.Any(d => most(-d) > 0)) is { } negative
        )
        {
            throw new InputException(
                negative.LocationOf("diffusion"),
                $"The diffusion of {negative.Name} is negative at the start. That is ill-posed: keep it at 0 or above, or set solver.allow_unstable = true."
            );
        }

        double limit =
            Scheme.Region?.Real < double.PositiveInfinity
                ? Scheme.Region.Real / Model.Species.Max(fastestDecay)
                : double.PositiveInfinity;
        if (Model.Time.Step > limit)
        {
            RefuseUnstable(Model.Time.Step.Value, limit, remarks);
        }

        if (Model.Time.Step is not null || Scheme.Region is null)
        {
            return Model.Time.Step ?? double.PositiveInfinity;
        }

        // A whole fraction of the natural step, so that output times are whole steps too.
        double reactions = Model.Species.Max(species =>
            most(Formulas.Abs(Model.LocalRate(species).Partial(species.Symbol)))
        );
        return Model.NaturalStep
            / Math.Max(1, Math.Ceiling(Model.NaturalStep / Math.Min(0.9 * limit, Scheme.Region.Accurate / reactions)));
    }

    /// <summary>Refuses the user's step, unless that is allowed.</summary>
    public void RefuseUnstable(double step, double limit, Remarks remarks)
    {
        string finding =
            $"{(Model.Time.Source["step"] ?? Model.Time.Source["mesh"])!.Location}: {(Model.Time.Mesh is null ? "time.step" : "The longest step")} = {Wording.Number(step)} is above the "
            + $"stability limit of {Scheme.Name} for this model and grid, {Wording.Number(limit)}.";
        remarks.Warn(
            "unstable",
            Model.Solver.AllowUnstable
                ? finding
                : throw new InputException(
                    $"{finding} Use a shorter step, leave time.step out, or set solver.allow_unstable = true."
                )
        );
    }

    /// <summary>
    /// True if the time appears where it can make a jump, a kink or a narrow pulse. Sines and plain exponentials cannot
    /// hide from an estimate of the error.
    /// </summary>
    private static bool Switches(RateEquations equations)
    {
        Expr[] formulas = equations.Constrain(equations.Rates, RuntimeScalar.Time);
        return formulas
            .Concat(formulas.AllSymbols<Mapped>().Select(mapped => mapped.Operand))
            .Nodes()
            .Any(node =>
                node.DependsOn(Dependence.Time)
                && !node.DependsOn(Dependence.State)
                && node.Op switch
                {
                    Op.Floor or Op.Min or Op.Max or Op.Abs or Op.Tanh or Op.Cosh or Op.Erf or Op.Erfc => true,
                    Op.Exp => node[0].Partial(RuntimeScalar.Time).DependsOn(Dependence.Time),
                    _ => node.Op.IsCondition(),
                }
            );
    }

    private static bool HasRoom(GridBlock block, int fields, Remarks remarks)
    {
        using Communicator node = block.Ranks.SplitByNode();
        bool fits =
            block.Ranks.Min(block.Workspace.Layout.Shape.Bytes(fields) * node.Size <= Devices.HostMemory ? 1 : 0) == 1;
        if (!fits)
        {
            remarks.Warn(
                "stiff",
                "The model is stiff, but sdirk4 does not fit in memory, so dormand-prince goes on. More nodes would be faster."
            );
        }

        return fits;
    }
}
