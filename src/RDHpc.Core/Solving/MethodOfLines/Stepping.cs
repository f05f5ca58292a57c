using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Parallel;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>How a model is to be stepped by the method of lines.</summary>
/// <param name="MaySwitch">True if the stepper was not named, and so may become implicit.</param>
internal sealed record Stepping(Model Model, TimeScheme Scheme, bool MaySwitch, SolverOptions Solver)
{
    // With pulses in time and no step given, a run takes at least so many steps.
    private const int LeastSteps = 1000;

    /// <summary>True if some stage needs a linear solve.</summary>
    public bool Solves => Scheme.IsImplicit || Scheme is ExponentialScheme { Tableau.IsRational: true };

    /// <param name="solverVectors">The vectors that an implicit solver would take.</param>
    public Integrator CreateIntegrator(FormulaSemidiscretization system, int solverVectors, Remarks remarks)
    {
        bool hasPulses = Scheme.IsAdaptive && Model.Time.End > 0 && Pulses.MayOccurIn(system.Equations);
        double longestStep = Model.Time.Step ?? double.PositiveInfinity;
        if (hasPulses && Model.Time.Step is null)
        {
            longestStep = Model.Time.End / LeastSteps;
            remarks.Note(
                $"The equations may have pulses in time, so no step is longer than {Wording.Number(longestStep)}. "
                    + "If some pulses are shorter, give a time.step that resolves them."
            );
        }

        bool maySwitch = MaySwitch && system.Subdomain.Workspace.Device.Kind == "cpu";
        var options = new StepOptions(Model.Time.Tolerance)
        {
            AbsoluteTolerances = Model.Time.AbsoluteTolerances,
            LongestStep = longestStep,
            HasPulses = hasPulses,
            DenseOutput = Model.Time.DenseOutput,
            WhenStiff = maySwitch ? SwitchToSdirk(system, solverVectors, remarks) : null,
            Mesh = Model.Time.Mesh,
            MayHalveSteps = Model.Time.Step is null,
            SolverTolerance = Solver.Tolerance,
        };
        return Scheme.CreateIntegrator(system, options);
    }

    /// <param name="step">For an adaptive stepper, its longest.</param>
    /// <param name="isRevised">True if a step that was chosen follows the solution.</param>
    public SummaryLine Describe(double step, bool isRevised = false) => new("step", DescribeSteps(step, isRevised));

    /// <summary>Refuses an exponential scheme if the linear terms of some equations change during a run.</summary>
    public void RequireConstantLinearPart(Func<bool> isConstant)
    {
        if (Scheme.Implicitness == Implicitness.Exponential && !isConstant())
        {
            throw new InputException(
                Model.LocationOf(StepperKeys.Stepper),
                $"{Scheme.Name} needs a linear part that never changes, but a diffusion, velocity, linear or wall here "
                    + "depends on t or on the species. Move that part to source, or use sdirk4."
            );
        }
    }

    /// <summary>Collective.</summary>
    private static bool FitsInMemory(Subdomain subdomain, int fields, Remarks remarks)
    {
        using Communicator node = subdomain.Ranks.SplitByNode();
        bool fitsHere = subdomain.Workspace.Layout.Shape.Bytes(fields) * node.Size <= Devices.HostMemory;
        bool fits = subdomain.Ranks.Min(fitsHere ? 1 : 0) == 1;
        if (!fits)
        {
            remarks.Warn(
                "stiff",
                "The model is stiff, but sdirk4 does not fit in memory, so dormand-prince goes on. More nodes would be faster."
            );
        }

        return fits;
    }

    private StiffnessSwitch SwitchToSdirk(FormulaSemidiscretization system, int solverVectors, Remarks remarks)
    {
        int fields = (Scheme.Vectors + TimeSchemes.Sdirk4.Vectors + solverVectors) * system.Space.Components;
        return new StiffnessSwitch(
            TimeSchemes.Sdirk4,
            () => FitsInMemory(system.Subdomain, fields, remarks),
            () => remarks.Note("The model is stiff, so the stepper has changed from dormand-prince to sdirk4.")
        );
    }

    private string DescribeSteps(double step, bool isRevised)
    {
        if (Model.Time.Steady)
        {
            return "growing, in pseudo-time";
        }

        if (Scheme is ExactScheme)
        {
            return "none: each output time is reached at once";
        }

        if (Model.Time.Mesh is { } mesh)
        {
            return $"{Wording.Count(mesh.Count - 1, "step")} of at most {Wording.Number(step)}";
        }

        if (Scheme.IsAdaptive)
        {
            string bound = double.IsFinite(step) ? $", at most {Wording.Number(step)}" : "";
            return $"adaptive, to a tolerance of {Wording.Number(Model.Time.Tolerance)}{bound}";
        }

        if (Model.Time.Step is not null)
        {
            return Wording.Number(step);
        }

        return Wording.Number(step) + (isRevised ? " (chosen; revised as the run goes)" : " (chosen)");
    }
}
