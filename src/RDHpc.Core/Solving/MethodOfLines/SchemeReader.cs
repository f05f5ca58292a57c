using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Integrators.Implicit;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>
/// Chooses the time scheme for any method of lines, and reads its options. Keys that it does not use get a note.
/// </summary>
internal sealed class SchemeReader(Model model, Remarks remarks, StepperDefaults defaults)
{
    private readonly HashSet<Key> used = [];

    private IEnumerable<Key> OwnKeys => defaults.Keys.Append(defaults.PreconditionerKey).OfType<Key>();

    /// <summary>The scheme that the model names, if it does. A steady state has none.</summary>
    public static TimeScheme? Named(Model model) => model.Time.Steady ? null : model.Find(StepperKeys.Stepper)?.Value;

    /// <summary>IMEX Euler as one resolvent, for a method that has that at hand.</summary>
    public static TimeScheme AsResolvent(TimeScheme scheme) =>
        scheme == TimeSchemes.ImexEuler ? new ExponentialScheme(scheme.Name, ExponentialTableau.ImexEuler) : scheme;

    /// <summary>Implicit Euler as fixed-point sweeps of a resolvent, which go on until they converge.</summary>
    public static TimeScheme AsSweepsOfResolvent(TimeScheme scheme) =>
        scheme == TimeSchemes.ImplicitEuler
            ? new ExponentialScheme(scheme.Name, ExponentialTableau.FixedPoint(StepperKeys.MostSweeps))
            {
                MustConverge = true,
            }
            : AsResolvent(scheme);

    public Stepping Read()
    {
        if (model.Time.Steady && model.Species.FirstOrDefault(species => !species.Noise.IsZero) is { } noisy)
        {
            throw new RefusalException(
                noisy.LocationOf(Noise.Key),
                "A steady state cannot take noise.",
                "Remove it, or give time.end"
            );
        }

        TimeMemory? memory = MemoryReader.Read(model, remarks);
        TimeScheme? named = Named(model);
        TimeScheme scheme = TimeSchemes.Steady;
        if (!model.Time.Steady)
        {
            used.Add(StepperKeys.Stepper);
            scheme = memory is null ? WithOptions(defaults.Adapt(named ?? Default())) : WithMemory(named, memory);
            Review(scheme);
        }

        bool maySwitch = named is null && scheme == TimeSchemes.DormandPrince;
        var stepping = new Stepping(model, scheme, maySwitch, ReadSolverOptions(scheme, maySwitch));
        NoteUnusedKeys(scheme);
        return stepping;
    }

    private TimeScheme Default()
    {
        if (model.HasNoise)
        {
            return defaults.WithNoise;
        }

        return model.Time.Step is null ? defaults.WithoutStep : defaults.WithStep;
    }

    private L1Scheme WithMemory(TimeScheme? named, TimeMemory memory)
    {
        TimeScheme scheme = named ?? TimeSchemes.L1;
        if (scheme == TimeSchemes.L1 || scheme == TimeSchemes.ImplicitEuler || scheme == TimeSchemes.ImexEuler)
        {
            return new L1Scheme((ThetaScheme)scheme, memory);
        }

        throw new InputException(
            model.LocationOf(StepperKeys.Stepper),
            $"{scheme.Name} cannot take a time_order. Use l1, which is implicit, or imex-euler, which is l1 with "
                + "explicit reactions."
        );
    }

    private TimeScheme WithOptions(TimeScheme scheme) =>
        scheme switch
        {
            ThetaScheme { IsAdjustable: true } theta => theta with
            {
                Theta = Take(StepperKeys.Theta)?.Value ?? theta.Theta,
            },
            ShiftedBdf2Scheme bdf => bdf with
            {
                Shift = Take(StepperKeys.Shift)?.Value ?? bdf.Shift,
                Starter = Take(StepperKeys.Starter)?.Value == "imex-euler" ? null : bdf.Starter,
            },
            ExponentialScheme { IsAdjustable: true } sweeps => sweeps with
            {
                Tableau = ExponentialTableau.FixedPoint(
                    Take(StepperKeys.Sweeps)?.Value ?? sweeps.Tableau.Stages.Length
                ),
            },
            _ => scheme,
        };

    /// <summary>Refuses what the mathematics of a scheme rules out, on any discretization.</summary>
    private void Review(TimeScheme scheme)
    {
        if (scheme.IsAdaptive && model.Find(TimeKeys.Mesh) is { } mesh)
        {
            throw mesh.Error(
                $"{scheme.Name} chooses its own steps. Remove time.mesh, or choose a stepper with fixed ones."
            );
        }

        Species? noisy = model.Species.FirstOrDefault(species => !species.Noise.IsZero);
        if (noisy is not null && (scheme.IsAdaptive || scheme is ExactScheme))
        {
            throw new InputException(
                noisy.LocationOf(Noise.Key),
                $"{scheme.Name} cannot take noise. Use a stepper with fixed steps, such as euler or imex-euler."
            );
        }

        if (scheme is ExactScheme && !model.Species.All(HasConstantRemainder))
        {
            throw new InputException(
                model.LocationOf(StepperKeys.Stepper),
                "exact cannot take reactions or sources, nor walls whose data change. Use etdrk4."
            );
        }

        if (scheme.NeedsEvenSteps)
        {
            string reason = $"{scheme.Name} needs steps of one length";
            model.RequireWholeSteps(reason);
            if (!defaults.ChoosesWholeSteps)
            {
                model.Section.Require(TimeKeys.Step, $"step = 0.01: {reason}");
            }
        }
    }

    private bool HasConstantRemainder(Species species)
    {
        return model.Production(species).IsZero && species.Boundaries.Append(species.Cut).All(IsConstant);

        // The slope of a Robin condition belongs to the linear operator.
        static bool IsConstant(BoundaryCondition wall) =>
            !wall.Data.DependsOn(Dependence.Time) && !(wall is Dirichlet && wall.Data.DependsOn(Dependence.State));
    }

    private SolverOptions ReadSolverOptions(TimeScheme scheme, bool maySwitch)
    {
        bool invertsOperator =
            scheme is ExponentialScheme { Tableau.IsRational: true } && defaults.Functions == OperatorFunctions.Taylor;
        bool solves = maySwitch || scheme.IsImplicit || invertsOperator;
        bool approximatesFunctions =
            scheme.Implicitness == Implicitness.Exponential && defaults.Functions != OperatorFunctions.Diagonal;
        bool mayDecouple = scheme is ThetaScheme or ShiftedBdf2Scheme or L1Scheme;

        // An adaptive stepper's solves need only be well within its own error.
        bool followsStepper = scheme.IsAdaptive && !model.Time.Steady;
        double tolerance = followsStepper ? Math.Max(model.Time.Tolerance / 100, 1e-13) : SolverKeys.Tolerance.Default;
        bool usesTolerance = solves || approximatesFunctions || defaults.Functions == OperatorFunctions.Krylov;
        Preconditioner preconditioner = Preconditioner.Diagonalisation;
        if (defaults.PreconditionerKey is { } key)
        {
            preconditioner = Take(key, solves)?.Value ?? key.Default;
        }

        Coupling coupling = Take(StepperKeys.Coupling, mayDecouple)?.Value ?? StepperKeys.Coupling.Default;
        bool allowsCg = Take(StepperKeys.LinearSolver, solves)?.Value != "gmres";
        tolerance = Take(SolverKeys.Tolerance, usesTolerance)?.Value ?? tolerance;
        return new SolverOptions(coupling, preconditioner, allowsCg, tolerance);
    }

    private void NoteUnusedKeys(TimeScheme scheme)
    {
        List<Key> unused = [.. OwnKeys.Except(used)];
        bool isAdaptive = scheme.IsAdaptive && !model.Time.Steady;
        if (!isAdaptive && scheme is not ShiftedBdf2Scheme { Starter: not null })
        {
            unused.Add(TimeKeys.Tolerance);
            unused.Add(TimeKeys.AbsoluteTolerance);
        }

        if (!isAdaptive)
        {
            unused.Add(TimeKeys.DenseOutput);
        }

        if (model.Time.Steady)
        {
            unused.Add(TimeKeys.End);
        }

        if (model.Time.Steady || scheme is ExactScheme)
        {
            unused.Add(TimeKeys.Step);
            unused.Add(TimeKeys.Mesh);
        }

        remarks.NoteUnused(model.Time.Steady ? "a steady state" : scheme.Name, unused.Select(model.Find));
    }

    /// <summary>The key if it is given and applies. One that is never taken gets a note.</summary>
    private Given<T>? Take<T>(Key<T> key, bool applies = true)
    {
        if (!applies || !OwnKeys.Contains(key))
        {
            return null;
        }

        used.Add(key);
        return model.Find(key);
    }
}
