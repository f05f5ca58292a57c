using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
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

    public IReadOnlyList<Surface> Surfaces => Get(SurfaceKeys.Surfaces);

    public required TimeSettings Time { get; init; }

    public required SolverSettings Solver { get; init; }

    public required IReadOnlyList<Named> Observables { get; init; }

    public required OutputSettings Output { get; init; }

    public required EnsembleSettings Ensemble { get; init; }

    public IEnumerable<ModelParameter> RandomParameters => Parameters.Where(p => p.Distribution is not null);

    /// <summary>The top of the model file. Methods read their own keys and tables through it.</summary>
    public required Section Section { get; init; }

    /// <summary>The first key whose expression has a convolution.</summary>
    public required Given? FirstConvolution { get; init; }

    /// <summary>The run in which each random parameter is at its median.</summary>
    public Realisation MedianRealisation =>
        new(0, [.. RandomParameters.Select(parameter => parameter.Distribution!.Quantile(0.5))]);

    public bool HasNoise => Species.Any(species => !species.Noise.IsZero);

    /// <summary>
    /// Where nothing else gives a step: a hundredth of the output's interval, or a thousandth of the run.
    /// </summary>
    public double NaturalStep => (Output.ObserveEvery ?? Output.Every) / 100 ?? (Time.End > 0 ? Time.End / 1000 : 1);

    /// <inheritdoc cref="Section.Has"/>
    public bool Has(Key key) => Section.Has(key);

    /// <inheritdoc cref="Section.Get"/>
    public T Get<T>(Key<T> key) => Section.Get(key);

    /// <inheritdoc cref="Section.Find(Key)"/>
    public Given? Find(Key key) => Section.Find(key);

    /// <inheritdoc cref="Section.Find(Key)"/>
    public Given<T>? Find<T>(Key<T> key) => Section.Find(key);

    /// <inheritdoc cref="Section.LocationOf"/>
    public Location LocationOf(Key key) => Section.LocationOf(key);

    /// <summary>The number of a species' particles in one unit of amount.</summary>
    public double SizeOf(Species species)
    {
        if (species.IsFluid())
        {
            return 1;
        }

        return species.Has(FluidKeys.Weight) ? 1 / species.Get(FluidKeys.Weight) : Solver.SystemSize;
    }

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
        double[] shares = [0, 0.2371, 0.6180, 1];
        return wall is Dirichlet && shares.All(share => LargestValue(Formulas.Abs(At(share))) <= 1e-13);

        Expr At(double share) =>
            wall.Data.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) when axis == side.Axis => Along(axis, side.IsMax ? 1 : 0),
                    Coordinate(var axis) => Along(axis, share),
                    RuntimeScalar => share * Time.End,
                    _ => (Expr?)null,
                }
            );

        double Along(int axis, double share) => Domain.Axes[axis].Min + Domain.Axes[axis].Length * share;
    }

    /// <summary>Refuses a time mesh, and an end or an output interval that is not a whole number of steps.</summary>
    public void RequireWholeSteps(string reason, double? chosen = null)
    {
        if (Find(TimeKeys.Mesh) is { } mesh)
        {
            throw mesh.Error($"{reason}, which time.mesh does not give. Give a time.step in its place.");
        }

        double step = chosen ?? Time.Step ?? NaturalStep;
        (Key Key, bool IsUneven)[] times =
        [
            (TimeKeys.End, IsUneven(Time.End)),
            (OutputKeys.Every, IsUneven(Output.Every ?? 0)),
            (OutputKeys.ObserveEvery, IsUneven(Output.ObserveEvery ?? 0)),
        ];
        foreach ((Key key, bool isUneven) in times)
        {
            if (isUneven && Find(key) is { } given)
            {
                throw given.Error(
                    $"{reason}, but {given.Path} is not a whole number of steps of {Wording.Number(step)}. Give a time.step that divides it."
                );
            }
        }

        bool IsUneven(double time)
        {
            double steps = time / step;
            return Math.Abs(steps - Math.Round(steps)) > 1e-9 * steps;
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
        SetParameters(values, MedianRealisation);
        return values;
    }

    /// <summary>Gives every parameter its value in one run.</summary>
    public void SetParameters(Scalars scalars, Realisation realisation)
    {
        int draw = 0;
        foreach ((Parameter symbol, Expr definition, Distribution? distribution) in Parameters)
        {
            if (distribution is null)
            {
                scalars[symbol].Value = definition.IsConstant ? definition.Value : scalars.Evaluate(definition);
            }
            else
            {
                scalars[symbol].Value = realisation.Draws[draw];
                draw++;
            }
        }
    }
}

/// <param name="Distribution">For a random parameter, in place of the definition.</param>
internal sealed record ModelParameter(Parameter Symbol, Expr Definition, Distribution? Distribution = null);

internal sealed record Named(string Name, Expr Value, Location Location);
