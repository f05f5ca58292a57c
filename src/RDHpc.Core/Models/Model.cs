using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Kinetics;

namespace RDHpc.Models;

/// <summary>A model, read and checked. It says what is to be solved, and nothing of how.</summary>
internal sealed record Model
{
    public required ModelFile File { get; init; }

    public required long Seed { get; init; }

    /// <summary>Each comes after those that it uses.</summary>
    public required IReadOnlyList<ModelParameter> Parameters { get; init; }

    /// <summary>For display only: every use of a definition is already filled in.</summary>
    public required IReadOnlyList<Named> Definitions { get; init; }

    /// <summary>The fields that come from files, named for display.</summary>
    public required IReadOnlyList<Named> Files { get; init; }

    /// <summary>
    /// Of all numbers that come from files, which must not change before a run is resumed. 0 without any.
    /// </summary>
    public required long FileFingerprint { get; init; }

    public required Domain Domain { get; init; }

    public required IReadOnlyList<Species> Species { get; init; }

    public required IReadOnlyList<Reaction> Reactions { get; init; }

    /// <summary>The reactions and sources in the forms that methods need.</summary>
    public ReactionNetwork ReactionNetwork => new(Species, Reactions);

    public required IReadOnlyList<Event> Events { get; init; }

    public required IReadOnlyList<Potential> Potentials { get; init; }

    public required IReadOnlyList<Histogram> Histograms { get; init; }

    public required IReadOnlyList<Surface> Surfaces { get; init; }

    public required IReadOnlyList<Contact> Contacts { get; init; }

    public required IReadOnlyList<Residence> Residences { get; init; }

    /// <summary>One for each side that is not periodic.</summary>
    public required IReadOnlyList<SoftWall> Walls { get; init; }

    public required Electrostatics Electrostatics { get; init; }

    public required IReadOnlyList<Profile> Profiles { get; init; }

    public required TimeSettings Time { get; init; }

    public required SolverSettings Solver { get; init; }

    public required IReadOnlyList<Named> Observables { get; init; }

    public required OutputSettings Output { get; init; }

    public required EnsembleSettings Ensemble { get; init; }

    public IEnumerable<ModelParameter> RandomParameters => Parameters.Where(p => p.Distribution is not null);

    /// <summary>The keys in use that not every method understands.</summary>
    public required IReadOnlyList<OptionalKey> OptionalKeys { get; init; }

    public bool HasNoise => Species.Any(species => !species.Noise.IsZero);

    /// <summary>
    /// Where nothing else gives a step: a hundredth of the output's interval, or a thousandth of the run.
    /// </summary>
    public double NaturalStep => (Output.ObserveEvery ?? Output.Every) / 100 ?? (Time.End > 0 ? Time.End / 1000 : 1);

    /// <summary>The number of a species' particles in one unit of amount.</summary>
    public double SizeOf(Species species) => species.Fluid is null ? 1 / species.Weight ?? Solver.SystemSize : 1;

    /// <summary>The least value of an expression of parameters at the two ends of the random ones' ranges.</summary>
    public double LeastValue(Expr expression)
    {
        return Math.Min(At(law => law.Low), At(law => law.High));

        double At(Func<Distribution, double> end)
        {
            var values = new Scalars();
            SetParameters(
                values,
                new Realisation(0, [.. RandomParameters.Select(parameter => end(parameter.Distribution!))])
            );
            return values.Evaluate(expression);
        }
    }

    public double LargestValue(Expr expression) => -LeastValue(-expression);

    /// <summary>
    /// True for a value that is 0 to rounding, such as sin(πx) on the wall x = 1, at some scattered times and places.
    /// </summary>
    public bool IsZeroOn(Side side, BoundaryCondition wall)
    {
        return wall.Kind == BoundaryKind.Dirichlet
            && new[] { 0, 0.2371, 0.6180, 1 }.All(share => LargestValue(Formulas.Abs(At(share))) <= 1e-13);

        Expr At(double share) =>
            wall.Data.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) => Domain.Axes[axis].Min
                        + Domain.Axes[axis].Length
                            * (
                                axis != side.Axis ? share
                                : side.IsMax ? 1
                                : 0
                            ),
                    RuntimeScalar => share * Time.End,
                    _ => (Expr?)null,
                }
            );
    }

    /// <summary>Refuses a time mesh, and an end or an output interval that is not a whole number of steps.</summary>
    public void RequireWholeSteps(string reason, double? chosen = null)
    {
        double step = chosen ?? Time.Step ?? NaturalStep;
        (Setting? Setting, double? Value)[] times =
        [
            (Time.Source["end"], Time.End),
            (Output.Source["every"], Output.Every),
            (Output.Source["observe_every"], Output.ObserveEvery),
        ];
        Setting? odd = Time.Source["mesh"]
            ?? times
                .FirstOrDefault(time =>
                    time.Value / step is { } steps && Math.Abs(steps - Math.Round(steps)) > 1e-9 * steps
                )
                .Setting;
        if (odd is not null)
        {
            throw odd.Error(
                $"{reason}, but {odd.Path} is not a whole number of steps of {Wording.Number(step)}. Give a time.step that divides it."
            );
        }
    }

    /// <summary>The terms of a species' equation that are not transport: linear·u + source + reactions.</summary>
    public Expr LocalRate(Species species) => species.LinearTerm + Production(species);

    /// <summary>source + reactions.</summary>
    public Expr Production(Species species) => ReactionNetwork.NetProduction(species);

    /// <summary>With each random parameter at its median.</summary>
    public Scalars MedianParameters()
    {
        var values = new Scalars();
        SetParameters(
            values,
            new Realisation(0, [.. RandomParameters.Select(parameter => parameter.Distribution!.Quantile(0.5))])
        );
        return values;
    }

    /// <summary>Gives every parameter its value in one run.</summary>
    public void SetParameters(Scalars scalars, Realisation realisation)
    {
        int draw = 0;
        foreach ((Parameter symbol, Expr definition, Distribution? distribution) in Parameters)
        {
            scalars[symbol].Value =
                distribution is not null ? realisation.Draws[draw++]
                : definition.IsConstant ? definition.Value
                : scalars.Evaluate(definition);
        }
    }
}

/// <param name="Distribution">For a random parameter, in place of the definition.</param>
internal sealed record ModelParameter(Parameter Symbol, Expr Definition, Distribution? Distribution = null);

internal sealed record Named(string Name, Expr Value, Location Location);

/// <summary>A key that only some methods read.</summary>
/// <param name="Name">The key without the user's own names, such as <c>species.noise</c>.</param>
/// <param name="IsTerm">True if it changes the equation, so that a method without it must refuse the model.</param>
internal sealed record OptionalKey(string Name, Setting Setting, bool IsTerm)
{
    /// <summary>For messages.</summary>
    public string Label => Name == "convolve" ? $"convolve(...) in {Setting.Path}" : Setting.Path;
}

/// <param name="Step">Null leaves the choice to the stepper.</param>
/// <param name="Tolerance">The relative error per step that adaptive steppers allow.</param>
internal sealed record TimeSettings(double End, double? Step, double Tolerance, Setting Source)
{
    /// <summary>The result is the steady state, and the end is 0.</summary>
    public bool Steady { get; init; }

    /// <summary>The step of the noise's path, if it is finer than the step.</summary>
    public double? NoiseStep { get; init; }

    /// <summary>The times to step through, from 0. The step is then the longest between them.</summary>
    public IReadOnlyList<double>? Mesh { get; init; }
}

/// <param name="Source">The [solver] table. Each method reads its own keys from it.</param>
/// <param name="Number">Reads one of them as a number or an expression of parameters.</param>
internal sealed record SolverSettings(bool AllowUnstable, Setting Source, Func<Setting, double> Number)
{
    /// <summary>The number of particles in one unit of amount.</summary>
    public required double SystemSize { get; init; }

    /// <summary>kT, in the unit of the potentials.</summary>
    public required double Temperature { get; init; }

    /// <summary>The relative accuracy of algebraic solves and matrix functions.</summary>
    public double Tolerance(double fallback = 1e-10)
    {
        if (Source["tolerance"] is not { } given)
        {
            return fallback;
        }

        if (Number(given) is not (> 0 and < 1 and var value))
        {
            throw given.WrongKind("above 0 and below 1");
        }

        return value;
    }
}

/// <param name="Every">Model time between frames; null for the first and the last only.</param>
/// <param name="ObserveEvery">Model time between rows of observables; null for one with each frame.</param>
/// <param name="CheckpointEvery">Wall time between checkpoints.</param>
internal sealed record OutputSettings(
    bool Frames,
    double? Every,
    double? ObserveEvery,
    TimeSpan CheckpointEvery,
    Setting Source
);
