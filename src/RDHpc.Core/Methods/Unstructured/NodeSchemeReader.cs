using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// Chooses between the method of lines and functions of the operator's matrix, and reads the keys of the one.
/// </summary>
internal sealed class NodeSchemeReader(NodeSpace space, Remarks remarks)
{
    private const int MostSweeps = 100;
    private const string Exact = "exact";

    private static readonly string[] KrylovKeys = ["poles", "zero", "dimension"];
    private static readonly string[] SeriesKeys = ["eigenpairs", "terms"];

    private static readonly ExponentialScheme[] Schemes =
    [
        new(Exact, []),
        ExponentialScheme.FixedPoint(MostSweeps) with
        {
            Name = "implicit-euler",
        },
        .. ExponentialScheme.All,
    ];

    private Model Model => space.Model;

    private Setting Solver => Model.Solver.Source;

    private bool IsGraph => Model.Domain.Graph is not null;

    private bool IsHomogeneous =>
        Model.Species.All(species =>
            Model.Production(species).IsZero && !species.Linear.DependsOn(~Dependence.Parameters)
        );

    public NodePlan Read()
    {
        bool isSeries = !IsGraph && Solver["power"]?.Choice("krylov", "series") == "series";
        bool isFractional = isSeries || Model.Species.Any(OperatorChoice.IsFractional);
        string? name = Solver["stepper"]
            ?.Choice([.. (isFractional ? [] : SchemeReader.Names).Union(Schemes.Select(scheme => scheme.Name))]);
        (Location, string)? obstacle = Model.Species.Select(Obstacle).FirstOrDefault(found => found is not null);
        name ??=
            isSeries ? "implicit-euler"
            : obstacle is not null && !isFractional ? null
            : IsHomogeneous ? Exact
            : isFractional || (IsGraph && Model.Time.Step is not null) ? "etdrk4"
            : null;
        var krylov = new KrylovSettings(
            Solver["poles"]?.Choice<PoleChoice>() ?? default,
            (IsGraph ? Solver["zero"] : null)?.Choice<NullChoice>() ?? default,
            Count(Solver["dimension"], 1),
            Model.Solver.Tolerance()
        );
        string? linearSolver = Solver["linear_solver"]?.Choice("auto", "direct", "iterative", "gmres");
        SparseSolver solver = linearSolver switch
        {
            "direct" => SparseSolver.Direct,
            "iterative" or "gmres" => SparseSolver.Iterative,
            _ => default,
        };
        if (
            Schemes.FirstOrDefault(scheme => scheme.Name == name) is not { } chosen
            || (!isFractional && (Model.Time.Steady || SchemeReader.Names.Contains(name) && !chosen.IsExponential))
        )
        {
            Stepping stepping = new SchemeReader(
                Model,
                remarks,
                "sdirk4",
                Preconditioner.Multigrid,
                Preconditioner.None
            )
            {
                Honoured = [.. SchemeReader.Keys.Except(["linear_solver"])],
                WithoutStep = IsGraph ? "dormand-prince" : "sdirk4",
            }.Read();
            NoteIdle([.. KrylovKeys, .. SeriesKeys, "power"], stepping.Scheme.Name);
            return new(space, stepping with { AllowsCg = linearSolver != "gmres" }, solver, krylov, null);
        }

        if (obstacle is var (location, what))
        {
            throw new InputException(
                location,
                $"{(isFractional ? "A fractional order" : $"The stepper {name}")} cannot take {what}. Remove it, or use {(isFractional ? "order 2" : "sdirk4")}."
            );
        }

        Review(chosen, isSeries);
        var scheme = new Scheme(
            chosen.Name,
            6 + chosen.Stages.Length,
            Implicitness.Exponential,
            new(double.PositiveInfinity, double.PositiveInfinity, 0.05),
            _ => throw new NotSupportedException()
        );
        return new(
            space,
            new(Model, scheme, false, default, Preconditioner.None, false, krylov.Tolerance),
            solver,
            krylov,
            isSeries ? ReadSeries() : null
        )
        {
            Exponential = chosen,
        };
    }

    private void Review(ExponentialScheme scheme, bool isSeries)
    {
        if (
            (scheme.Name == Exact && !IsHomogeneous)
            || (isSeries && scheme.Name is not ("implicit-euler" or "imex-euler"))
        )
        {
            throw Solver["stepper"]!.Error(
                isSeries
                    ? "The series serves only implicit-euler and imex-euler. Use one of them, or solver.power = \"krylov\"."
                    : "exact cannot take reactions or sources. Use etdrk4."
            );
        }

        SchemeReader.RequireEvenSteps(Model, scheme);

        NoteIdle(["theta", "shift", "starter", "coupling", "preconditioner"], scheme.Name);
        NoteIdle(isSeries ? KrylovKeys : SeriesKeys, isSeries ? "the series" : "Krylov's method");
        remarks.NoteIdle(
            [
                Model.Time.Source["tolerance"],
                .. scheme.Name == Exact ? new[] { Model.Time.Source["step"], Model.Time.Source["mesh"] } : [],
            ],
            $"the stepper {scheme.Name}"
        );
    }

    /// <summary>What keeps the transport of a species from being a function of one fixed matrix.</summary>
    private (Location, string)? Obstacle(Species species)
    {
        if (Model.Time.Steady)
        {
            return (Model.Time.Source["steady"]!.Location, "a steady state");
        }

        if (species.Velocity.Any(v => !v.IsZero))
        {
            return (species.LocationOf("velocity"), "a velocity");
        }

        if (NodeSpace.Factor(species).DependsOn(~Dependence.Parameters))
        {
            return (species.LocationOf("diffusion"), "a diffusion that changes in time");
        }

        if (
            space.Given(species).Any(wall => !wall.Data.IsZero) || space.Natural(species).Any(wall => !wall.Data.IsZero)
        )
        {
            return (species.LocationOf("boundary"), "a wall whose value or flux is not 0");
        }

        return null;
    }

    private SeriesSettings ReadSeries()
    {
        int[] pairs =
            Solver["eigenpairs"] is not { } given ? [10]
            : given.OneOrMany.Count is 1 or 2 ? [.. given.OneOrMany.Select(one => Count(one, 0)!.Value)]
            : throw given.WrongKind("a number, or [lowest, highest]");
        return new(pairs[0], pairs[^1], Count(Solver["terms"], 1), Model.Solver.Tolerance());
    }

    private int? Count(Setting? setting, int least)
    {
        if (setting is null)
        {
            return null;
        }

        if (Model.Solver.Number(setting) is var value && double.IsInteger(value) && value >= least && value <= 1e6)
        {
            return (int)value;
        }

        throw setting.WrongKind($"a whole number from {least} to a million");
    }

    private void NoteIdle(string[] keys, string reason) => remarks.NoteIdle(keys.Select(key => Solver[key]), reason);
}
