using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.TimeStepping;

namespace RDHpc.Methods.FiniteDifference;

internal enum Coupling
{
    Coupled,
    Sequential,
}

/// <summary>How a model is to be stepped.</summary>
/// <param name="MaySwitch">True if the stepper was not named, and so may become implicit.</param>
internal sealed record Stepping(
    Scheme Scheme,
    bool MaySwitch,
    Coupling Coupling,
    Preconditioner Preconditioner,
    bool AllowsCg,
    double Tolerance
);

/// <summary>Reads the stepper and its keys. Keys that it does not use get a note.</summary>
internal sealed class SchemeReader(Model model, Remarks remarks)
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

    public Stepping Read()
    {
        Setting? named = model.Time.Steady ? null : Take("stepper");
        Scheme scheme = model.Time.Steady
            ? Scheme.Steady
            : SchemeNamed(
                named?.Choice(Names)
                    ?? (
                        model.HasNoise ? "euler"
                        : model.Time.Step is null
                        || (model.Time.Mesh is null && model.Species.Any(OperatorChoice.IsFractional))
                            ? "dormand-prince"
                        : "rk4"
                    )
            );
        bool maySwitch = named is null && scheme == Scheme.DormandPrince,
            solves = maySwitch || scheme.Solves;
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
            scheme,
            maySwitch,
            Take("coupling", solves && scheme.Region is not null)?.Choice<Coupling>() ?? Coupling.Coupled,
            Take("preconditioner", solves)?.Choice<Preconditioner>() ?? Preconditioner.Multigrid,
            Take("linear_solver", solves)?.Choice("auto", "gmres") != "gmres",
            Take("tolerance", solves || !scheme.IsExplicit) is null ? tolerance : model.Solver.Tolerance()
        );
        IEnumerable<Setting?> idle = Keys.Except(used)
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

    private Scheme SchemeNamed(string name) =>
        name switch
        {
            "euler" => Scheme.Euler,
            "rk4" => Scheme.RungeKutta4,
            "dormand-prince" => Scheme.DormandPrince,
            "sdirk4" => Scheme.Sdirk4,
            "implicit-euler" => Scheme.Theta(name, 1, Implicitness.Full),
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
        if (scheme.Starter is not null)
        {
            model.RequireWholeSteps($"{scheme.Name} needs steps of one length");
            model.Time.Source.Require("step", $"step = 0.01: {scheme.Name} needs steps of one length");
        }

        return Scheme.Exponential(scheme);
    }

    private double Theta(double fallback) => Number("theta", fallback, value => value is >= 0 and <= 1, "from 0 to 1");

    private double Number(string key, double fallback, Func<double, bool> isAllowed, string allowed) =>
        Take(key) is not { } setting ? fallback
        : model.Solver.Number(setting) is var value && isAllowed(value) ? value
        : throw setting.WrongKind(allowed);

    private Setting? Take(string key, bool applies = true)
    {
        used.UnionWith(applies ? [key] : []);
        return applies ? model.Solver.Source[key] : null;
    }
}
