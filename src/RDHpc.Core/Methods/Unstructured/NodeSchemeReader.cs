using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>Chooses the stepper of a mesh or a graph, and reads the keys of its matrix functions.</summary>
internal sealed class NodeSchemeReader(NodeSpace space, Remarks remarks)
{
    private Model Model => space.Model;

    private bool IsGraph => Model.Domain.Graph is not null;

    private bool IsSeries => !IsGraph && Model.Get(NodeKeys.Power) == "series";

    private bool IsFractional => IsSeries || Model.Species.Any(species => species.IsFractional());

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
            throw new RefusalException(
                found.Place,
                $"A fractional order cannot take {found.What}.",
                "Remove it, or use order 2"
            );
        }

        StepperDefaults defaults = Defaults(isMatrixFunction: obstacle is null);
        Stepping stepping = new SchemeReader(Model, remarks, defaults).Read();
        bool isExponential = stepping.Scheme.Implicitness == Implicitness.Exponential;
        bool leavesRemainder = stepping.Scheme == TimeSchemes.Exact && !IsHomogeneous;
        bool usesMatrixFunctions = IsFractional || (isExponential && obstacle is null && !leavesRemainder);
        Review(stepping, usesMatrixFunctions);

        string linearSolver = Model.Get(NodeKeys.LinearSolver);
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
        TimeScheme withStep = Model.Time.Mesh is null ? TimeSchemes.Sdirk4 : TimeSchemes.CrankNicolson;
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

        return new StepperDefaults(withStep, withoutStep)
        {
            Functions = isMatrixFunction ? OperatorFunctions.Krylov : OperatorFunctions.Taylor,
            Adapt = scheme => IsFractional ? SchemeReader.AsSweepsOfResolvent(scheme) : scheme,
            PreconditionerKey = NodeKeys.PreconditionerKey,
            Keys = StepperKeys.OfSchemes,
            ChoosesWholeSteps = true,
        };
    }

    private void Review(Stepping stepping, bool usesMatrixFunctions)
    {
        TimeScheme scheme = stepping.Scheme;
        if (IsSeries && scheme is not ExponentialScheme { Tableau.IsFixedPointIteration: true })
        {
            throw new InputException(
                Model.Find(StepperKeys.Stepper)?.Location ?? Model.LocationOf(NodeKeys.Power),
                "The series serves only implicit-euler and imex-euler, or fixed-point, and neither a time_order nor a "
                    + "steady state. Use one of them, or solver.power = \"krylov\"."
            );
        }

        if (scheme == TimeSchemes.Exact && usesMatrixFunctions && !IsHomogeneous)
        {
            throw new InputException(
                Model.LocationOf(StepperKeys.Stepper),
                "With a fractional order, exact needs a linear that is the same everywhere and always. Use etdrk4."
            );
        }

        if (!usesMatrixFunctions)
        {
            stepping.RequireConstantLinearPart(() => Model.Species.All(HasConstantLinearPart));
            NoteUnused([.. NodeKeys.OfKrylov, .. NodeKeys.OfSeries, NodeKeys.Power], scheme.Name);
        }
        else if (IsSeries)
        {
            NoteUnused(NodeKeys.OfKrylov, "the series");
        }
        else
        {
            NoteUnused(NodeKeys.OfSeries, "Krylov's method");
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
            return (species.LocationOf(Advection.Key), "a velocity");
        }

        if (NodeSpace.Factor(species).DependsOn(~Dependence.Parameters))
        {
            return (species.LocationOf(Diffusion.Key), "a diffusion that changes in time");
        }

        if (
            space.DirichletWalls(species).Any(wall => !wall.Data.IsZero)
            || space.Natural(species).Any(wall => !wall.Data.IsZero)
        )
        {
            return (species.LocationOf(SpeciesKeys.Boundary), "a wall whose value or flux is not 0");
        }

        return null;
    }

    /// <summary>Outside an exponential scheme, the power is an operator that solvers take for exact.</summary>
    private KrylovSettings ReadKrylov(bool isExponential)
    {
        double tolerance = Model.Get(SolverKeys.Tolerance);
        return new KrylovSettings(
            Model.Get(NodeKeys.Poles),
            IsGraph ? Model.Get(NodeKeys.Zero) : NodeKeys.Zero.Default,
            Model.Find(NodeKeys.Dimension)?.Value,
            IsFractional && !isExponential ? Math.Max(tolerance / 100, 1e-13) : tolerance
        );
    }

    private SeriesSettings ReadSeries()
    {
        IReadOnlyList<int> pairs = Model.Get(NodeKeys.Eigenpairs);
        return new SeriesSettings(
            pairs[0],
            pairs[^1],
            Model.Find(NodeKeys.Terms)?.Value,
            Model.Get(SolverKeys.Tolerance)
        );
    }

    private void NoteUnused(IEnumerable<Key> keys, string on) => remarks.NoteUnused(on, keys.Select(Model.Find));
}
