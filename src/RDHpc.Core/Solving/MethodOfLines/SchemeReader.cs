using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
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
    private const double DefaultTolerance = 1e-10;
    private const int MostSweeps = 100;

    private readonly HashSet<string> used = [];

    public static IReadOnlyList<string> Keys { get; } =
    ["stepper", "theta", "shift", "starter", "sweeps", "coupling", "preconditioner", "linear_solver", "tolerance"];

    /// <summary>The scheme that the model names, if it does. A steady state has none.</summary>
    public static TimeScheme? Named(Model model)
    {
        if (model.Time.Steady || model.Solver.Source["stepper"] is not { } setting)
        {
            return null;
        }

        return TimeSchemes.Named(setting.Choice(TimeSchemes.Names));
    }

    /// <summary>IMEX Euler as one resolvent, for a method that has that at hand.</summary>
    public static TimeScheme AsResolvent(TimeScheme scheme) =>
        scheme == TimeSchemes.ImexEuler ? new ExponentialScheme(scheme.Name, ExponentialTableau.ImexEuler) : scheme;

    /// <summary>Implicit Euler as fixed-point sweeps of a resolvent, which go on until they converge.</summary>
    public static TimeScheme AsSweepsOfResolvent(TimeScheme scheme) =>
        scheme == TimeSchemes.ImplicitEuler
            ? new ExponentialScheme(scheme.Name, ExponentialTableau.FixedPoint(MostSweeps)) { MustConverge = true }
            : AsResolvent(scheme);

    public Stepping Read()
    {
        TimeMemory? memory = MemoryReader.Read(model, remarks);
        TimeScheme? named = Named(model);
        TimeScheme scheme = TimeSchemes.Steady;
        if (!model.Time.Steady)
        {
            used.Add("stepper");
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

        throw model.Solver.Source["stepper"]!.Error(
            $"{scheme.Name} cannot take a time_order. Use l1, which is implicit, or imex-euler, which is l1 with "
                + "explicit reactions."
        );
    }

    private TimeScheme WithOptions(TimeScheme scheme) =>
        scheme switch
        {
            ThetaScheme { IsAdjustable: true } theta => theta with
            {
                Theta = Number("theta", theta.Theta, value => value is >= 0 and <= 1, "from 0 to 1"),
            },
            ShiftedBdf2Scheme bdf => bdf with
            {
                Shift = Number("shift", bdf.Shift, value => value >= 1, "at least 1"),
                Starter = Take("starter")?.Choice("dormand-prince", "imex-euler") == "imex-euler" ? null : bdf.Starter,
            },
            ExponentialScheme { IsAdjustable: true } sweeps => sweeps with
            {
                Tableau = ExponentialTableau.FixedPoint(ReadSweeps(sweeps.Tableau.Stages.Length)),
            },
            _ => scheme,
        };

    private int ReadSweeps(int fallback) =>
        (int)Number(
            "sweeps",
            fallback,
            count => double.IsInteger(count) && count is >= 1 and <= MostSweeps,
            $"a whole number from 1 to {MostSweeps}"
        );

    /// <summary>Refuses what the mathematics of a scheme rules out, on any discretization.</summary>
    private void Review(TimeScheme scheme)
    {
        if (scheme.IsAdaptive && model.Time.Source["mesh"] is { } mesh)
        {
            throw mesh.Error(
                $"{scheme.Name} chooses its own steps. Remove time.mesh, or choose a stepper with fixed ones."
            );
        }

        Species? noisy = model.Species.FirstOrDefault(species => !species.Noise.IsZero);
        if (noisy is not null && (scheme.IsAdaptive || scheme is ExactScheme))
        {
            throw new InputException(
                noisy.LocationOf("noise"),
                $"{scheme.Name} cannot take noise. Use a stepper with fixed steps, such as euler or imex-euler."
            );
        }

        if (scheme is ExactScheme && !model.Species.All(HasConstantRemainder))
        {
            throw model.Solver.Source["stepper"]!.Error(
                "exact cannot take reactions or sources, nor walls whose data change. Use etdrk4."
            );
        }

        if (scheme.NeedsEvenSteps)
        {
            string reason = $"{scheme.Name} needs steps of one length";
            model.RequireWholeSteps(reason);
            if (!defaults.ChoosesWholeSteps)
            {
                model.Time.Source.Require("step", $"step = 0.01: {reason}");
            }
        }
    }

    private bool HasConstantRemainder(Species species)
    {
        return model.Production(species).IsZero && species.Boundaries.Append(species.Cut).All(IsConstant);

        // The slope of a Robin condition belongs to the linear operator.
        static bool IsConstant(BoundaryCondition wall) =>
            !wall.Data.DependsOn(Dependence.Time)
            && !(wall.Kind == BoundaryKind.Dirichlet && wall.Data.DependsOn(Dependence.State));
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
        double tolerance = followsStepper ? Math.Max(model.Time.Tolerance / 100, 1e-13) : DefaultTolerance;
        bool usesTolerance = solves || approximatesFunctions || defaults.Functions == OperatorFunctions.Krylov;
        return new SolverOptions(
            Take("coupling", mayDecouple)?.Choice<Coupling>() ?? Coupling.Coupled,
            Take("preconditioner", solves)?.Choice(defaults.Preconditioners) ?? defaults.Preconditioners[0],
            Take("linear_solver", solves)?.Choice("auto", "gmres") != "gmres",
            Take("tolerance", usesTolerance) is null ? tolerance : model.Solver.Tolerance()
        );
    }

    private void NoteUnusedKeys(TimeScheme scheme)
    {
        Setting time = model.Time.Source;
        List<Setting?> unused = [.. defaults.Keys.Except(used).Select(key => model.Solver.Source[key])];
        bool isAdaptive = scheme.IsAdaptive && !model.Time.Steady;
        if (!isAdaptive && scheme is not ShiftedBdf2Scheme { Starter: not null })
        {
            unused.Add(time["tolerance"]);
            unused.Add(time["absolute_tolerance"]);
        }

        if (!isAdaptive)
        {
            unused.Add(time["dense_output"]);
        }

        if (model.Time.Steady)
        {
            unused.Add(time["end"]);
        }

        if (model.Time.Steady || scheme is ExactScheme)
        {
            unused.Add(time["step"]);
            unused.Add(time["mesh"]);
        }

        remarks.NoteIdle(unused, model.Time.Steady ? "a steady state" : scheme.Name);
    }

    private double Number(string key, double fallback, Func<double, bool> isAllowed, string allowed)
    {
        if (Take(key) is not { } setting)
        {
            return fallback;
        }

        double value = model.Solver.Number(setting);
        if (!isAllowed(value))
        {
            throw setting.WrongKind(allowed);
        }

        return value;
    }

    private Setting? Take(string key, bool applies = true)
    {
        if (!applies || !defaults.Keys.Contains(key))
        {
            return null;
        }

        used.Add(key);
        return model.Solver.Source[key];
    }
}
