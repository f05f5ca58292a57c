using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>Reads the stepper of a method of lines, and its keys. Keys that it does not use get a note.</summary>
/// <param name="withStep">The default where the model gives its steps.</param>
/// <param name="preconditioners">The first is the default.</param>
internal sealed class SchemeReader(
    Model model,
    Remarks remarks,
    string withStep,
    params Preconditioner[] preconditioners
)
{
    private const double DefaultTolerance = 1e-10;

    private readonly HashSet<string> used = [];

    public static IReadOnlyList<string> Names { get; } =
    [
        "euler",
        "rk4",
        "dormand-prince",
        "implicit-euler",
        "crank-nicolson",
        "theta",
        "semi-implicit",
        "imex-euler",
        "shifted-bdf2",
        "sdirk4",
        .. ExponentialScheme.All.Where(scheme => scheme.IsExponential).Select(scheme => scheme.Name),
    ];

    public static IReadOnlyList<string> Keys { get; } =
    ["stepper", "theta", "shift", "starter", "coupling", "preconditioner", "linear_solver", "tolerance"];

    /// <summary>Those of the keys that the method lists as its own.</summary>
    public IReadOnlyList<string> Honoured { get; init; } = Keys;

    /// <summary>Steppers that only this method has.</summary>
    public IReadOnlyList<Scheme> Own { get; init; } = [];

    /// <summary>The default where the model gives no steps.</summary>
    public string WithoutStep { get; init; } = "dormand-prince";

    /// <summary>A two-step scheme needs a given step, and output times that are whole numbers of it.</summary>
    public static void RequireEvenSteps(Model model, ExponentialScheme scheme)
    {
        if (scheme.Starter is not null)
        {
            model.RequireWholeSteps($"{scheme.Name} needs steps of one length");
            model.Time.Source.Require("step", $"step = 0.01: {scheme.Name} needs steps of one length");
        }
    }

    public Stepping Read()
    {
        TimeMemory? memory = MemoryReader.Read(model, remarks);
        Setting? named = model.Time.Steady ? null : Take("stepper");
        Scheme scheme = model.Time.Steady
            ? Scheme.Steady
            : SchemeNamed(
                named?.Choice([.. Names, "l1", .. Own.Select(own => own.Name)])
                    ?? (
                        memory is not null ? "l1"
                        : model.HasNoise ? "euler"
                        : model.Time.Step is null ? WithoutStep
                        : withStep
                    ),
                memory
            );
        bool maySwitch = named is null && scheme == Scheme.DormandPrince;
        bool solves = maySwitch || scheme.Solves;
        if (scheme.Region is null && !model.Time.Steady && model.Time.Source["mesh"] is { } mesh)
        {
            throw mesh.Error(
                $"{scheme.Name} chooses its own steps. Remove time.mesh, or choose a stepper with fixed ones."
            );
        }

        if (
            model.Species.FirstOrDefault(species => !species.Noise.IsZero) is { } noisy
            && !(scheme.IsExplicit && scheme.Region is not null)
        )
        {
            throw new InputException(
                noisy.LocationOf("noise"),
                $"{scheme.Name} cannot take noise. Use the stepper euler or rk4, or solver.method = \"spectral\"."
            );
        }

        // An adaptive stepper's solves need only be well within its own error.
        double tolerance =
            scheme.Region is null && !model.Time.Steady
                ? Math.Max(model.Time.Tolerance / 100, 1e-13)
                : DefaultTolerance;
        var stepping = new Stepping(
            model,
            scheme,
            maySwitch,
            Take("coupling", solves && scheme.Region is not null && scheme.Implicitness != Implicitness.Linearised)
                ?.Choice<Coupling>()
                ?? Coupling.Coupled,
            Take("preconditioner", solves)?.Choice(preconditioners) ?? preconditioners[0],
            Take("linear_solver", solves)?.Choice("auto", "gmres") != "gmres",
            Take("tolerance", solves || !scheme.IsExplicit) is null ? tolerance : model.Solver.Tolerance()
        );
        IEnumerable<Setting?> idle = Honoured
            .Except(used)
            .Select(key => model.Solver.Source[key])
            .Append(
                scheme.Region is null == model.Time.Steady && !used.Contains("starter")
                    ? model.Time.Source["tolerance"]
                    : null
            )
            .Concat(
                model.Time.Steady
                    ? [model.Time.Source["end"], model.Time.Source["step"], model.Time.Source["mesh"]]
                    : []
            );
        remarks.NoteIdle(idle, model.Time.Steady ? "a steady state" : scheme.Name);
        return stepping;
    }

    private Scheme SchemeNamed(string name, TimeMemory? memory) =>
        name switch
        {
            "l1" or "implicit-euler" or "imex-euler" when memory is not null => Scheme.L1(
                name,
                memory,
                MemoryReader.Fields(model, memory),
                lags: name == "imex-euler"
            ),
            _ when memory is not null => throw model.Solver.Source["stepper"]!.Error(
                $"{name} cannot take a time_order. Use l1, which is implicit, or imex-euler, which is l1 with explicit reactions."
            ),
            _ when Own.FirstOrDefault(own => own.Name == name) is { } own => own,
            "euler" => Scheme.Euler,
            "rk4" => Scheme.RungeKutta4,
            "dormand-prince" => Scheme.DormandPrince,
            "sdirk4" => Scheme.Sdirk4,
            "implicit-euler" or "l1" => Scheme.Theta(name, 1, Implicitness.Full),
            "crank-nicolson" => Scheme.Theta(name, 0.5, Implicitness.Full),
            "theta" => Scheme.Theta(name, Theta(0.5), Implicitness.Full),
            "semi-implicit" => Scheme.Theta(name, Theta(1), Implicitness.Lagged),
            "imex-euler" => Scheme.Theta(name, 1, Implicitness.Lagged, sourcesAtStart: true),
            "shifted-bdf2" => Scheme.ShiftedBdf2(
                Number("shift", 1, value => value >= 1, "at least 1"),
                Take("starter")?.Choice("dormand-prince", "imex-euler") != "imex-euler"
            ),
            _ => Exponential(ExponentialScheme.All.First(scheme => scheme.Name == name)),
        };

    private Scheme Exponential(ExponentialScheme scheme)
    {
        RequireEvenSteps(model, scheme);

        return Scheme.Exponential(scheme);
    }

    private double Theta(double fallback) => Number("theta", fallback, value => value is >= 0 and <= 1, "from 0 to 1");

    private double Number(string key, double fallback, Func<double, bool> isAllowed, string allowed)
    {
        if (Take(key) is not { } setting)
        {
            return fallback;
        }

        if (model.Solver.Number(setting) is var value && isAllowed(value))
        {
            return value;
        }

        throw setting.WrongKind(allowed);
    }

    private Setting? Take(string key, bool applies = true)
    {
        used.UnionWith(applies ? [key] : []);
        return applies && Honoured.Contains(key) ? model.Solver.Source[key] : null;
    }
}
