using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>Chooses the stepper of a mesh or a graph, and reads the keys of its matrix functions.</summary>
internal sealed class NodeSchemeReader(NodeSpace space, Remarks remarks)
{
    private static readonly string[] KrylovKeys = ["poles", "zero", "dimension"];
    private static readonly string[] SeriesKeys = ["eigenpairs", "terms"];

    private Model Model => space.Model;

    private Setting Solver => Model.Solver.Source;

    private bool IsGraph => Model.Domain.Graph is not null;

    private bool IsSeries => !IsGraph && Solver["power"]?.Choice("krylov", "series") == "series";

    private bool IsFractional => IsSeries || Model.Species.Any(OperatorChoice.IsFractional);

    private bool IsHomogeneous =>
        Model.Species.All(species =>
            Model.Production(species).IsZero && !species.Linear.DependsOn(~Dependence.Parameters)
        );

    public NodePlan Read()
    {
        (Location Place, string What)? obstacle = Model
            .Species.Select(Obstacle)
            .FirstOrDefault(found => found is not null);
        if (IsFractional && obstacle is { } found)
        {
            throw new InputException(
                found.Place,
                $"A fractional order cannot take {found.What}. Remove it, or use order 2."
            );
        }

        StepperDefaults defaults = Defaults(isMatrixFunction: obstacle is null);
        Stepping stepping = new SchemeReader(Model, remarks, defaults).Read();
        bool isExponential = stepping.Scheme.Implicitness == Implicitness.Exponential;
        bool usesMatrixFunctions = IsFractional || (isExponential && obstacle is null);
        Review(stepping, usesMatrixFunctions);

        string? linearSolver = Solver["linear_solver"]?.Choice("auto", "direct", "iterative", "gmres");
        SparseSolver solver = linearSolver switch
        {
            "direct" => SparseSolver.Direct,
            "iterative" or "gmres" => SparseSolver.Iterative,
            _ => SparseSolver.Auto,
        };
        stepping = stepping with { Solver = stepping.Solver with { AllowsCg = linearSolver != "gmres" } };
        return new NodePlan(space, stepping, solver, ReadKrylov(isExponential), IsSeries ? ReadSeries() : null)
        {
            IsFractional = IsFractional,
            UsesMatrixFunctions = usesMatrixFunctions,
        };
    }

    /// <param name="isMatrixFunction">True if the transport of each species is a function of one fixed matrix.</param>
    private StepperDefaults Defaults(bool isMatrixFunction)
    {
        TimeScheme withStep = TimeSchemes.Sdirk4;
        TimeScheme withoutStep = IsGraph ? TimeSchemes.DormandPrince : TimeSchemes.Sdirk4;
        if (IsSeries)
        {
            withStep = TimeSchemes.ImplicitEuler;
            withoutStep = withStep;
        }
        else if (isMatrixFunction && (IsHomogeneous || IsFractional))
        {
            withStep = IsHomogeneous ? TimeSchemes.Exact : TimeSchemes.Etdrk4;
            withoutStep = withStep;
        }
        else if (isMatrixFunction && IsGraph)
        {
            withStep = TimeSchemes.Etdrk4;
        }

        return new StepperDefaults(withStep, withoutStep, [Preconditioner.Multigrid, Preconditioner.None])
        {
            Functions = isMatrixFunction ? OperatorFunctions.Krylov : OperatorFunctions.Taylor,
            Adapt = scheme => IsFractional ? SchemeReader.AsSweepsOfResolvent(scheme) : scheme,
            Keys = [.. SchemeReader.Keys.Except(["linear_solver"])],
        };
    }

    private void Review(Stepping stepping, bool usesMatrixFunctions)
    {
        TimeScheme scheme = stepping.Scheme;
        if (IsSeries && scheme is not ExponentialScheme { Tableau.IsFixedPointIteration: true })
        {
            throw (Solver["stepper"] ?? Solver["power"])!.Error(
                "The series serves only implicit-euler and imex-euler, without a time_order or a steady state. Use one "
                    + "of them, or solver.power = \"krylov\"."
            );
        }

        if (scheme == TimeSchemes.Exact && usesMatrixFunctions && !IsHomogeneous)
        {
            throw Solver["stepper"]!.Error("exact needs a linear that is the same everywhere and always. Use etdrk4.");
        }

        if (!usesMatrixFunctions)
        {
            stepping.RequireConstantLinearPart(() => Model.Species.All(HasConstantLinearPart));
            NoteIdle([.. KrylovKeys, .. SeriesKeys, "power"], scheme.Name);
        }
        else if (IsSeries)
        {
            NoteIdle(KrylovKeys, "the series");
        }
        else
        {
            NoteIdle(SeriesKeys, "Krylov's method");
        }
    }

    private bool HasConstantLinearPart(Species species)
    {
        IEnumerable<Expr> wallSlopes =
            from wall in space.Natural(species)
            from other in Model.Species
            select wall.Data.Partial(other.Symbol);
        return !wallSlopes
            .Append(NodeSpace.Factor(species))
            .Append(species.Linear)
            .Any(coefficient => coefficient.DependsOn(Dependence.Time | Dependence.State));
    }

    /// <summary>What keeps the transport of a species from being a function of one fixed matrix.</summary>
    private (Location, string)? Obstacle(Species species)
    {
        if (species.Velocity.Any(v => !v.IsZero))
        {
            return (species.LocationOf("velocity"), "a velocity");
        }

        if (NodeSpace.Factor(species).DependsOn(~Dependence.Parameters))
        {
            return (species.LocationOf("diffusion"), "a diffusion that changes in time");
        }

        if (
            space.Dirichlet(species).Any(wall => !wall.Data.IsZero)
            || space.Natural(species).Any(wall => !wall.Data.IsZero)
        )
        {
            return (species.LocationOf("boundary"), "a wall whose value or flux is not 0");
        }

        return null;
    }

    /// <summary>Outside an exponential scheme, the power is an operator that solvers take for exact.</summary>
    private KrylovSettings ReadKrylov(bool isExponential)
    {
        double tolerance = Model.Solver.Tolerance();
        return new KrylovSettings(
            Solver["poles"]?.Choice<PoleChoice>() ?? default,
            (IsGraph ? Solver["zero"] : null)?.Choice<NullChoice>() ?? default,
            Count(Solver["dimension"], 1),
            IsFractional && !isExponential ? Math.Max(tolerance / 100, 1e-13) : tolerance
        );
    }

    private SeriesSettings ReadSeries()
    {
        int[] pairs = [10];
        if (Solver["eigenpairs"] is { } given)
        {
            if (given.OneOrMany.Count is not (1 or 2))
            {
                throw given.WrongKind("a number, or [lowest, highest]");
            }

            pairs = [.. given.OneOrMany.Select(one => Count(one, 0)!.Value)];
        }

        return new SeriesSettings(pairs[0], pairs[^1], Count(Solver["terms"], 1), Model.Solver.Tolerance());
    }

    private int? Count(Setting? setting, int least)
    {
        if (setting is null)
        {
            return null;
        }

        double value = Model.Solver.Number(setting);
        if (!double.IsInteger(value) || value < least || value > 1e6)
        {
            throw setting.WrongKind($"a whole number from {least} to a million");
        }

        return (int)value;
    }

    private void NoteIdle(string[] keys, string reason) => remarks.NoteIdle(keys.Select(key => Solver[key]), reason);
}
