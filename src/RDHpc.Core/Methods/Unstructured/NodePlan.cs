using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <param name="Series">Null for Krylov's method.</param>
internal sealed record NodePlan(
    NodeSpace Space,
    Stepping Stepping,
    SparseSolver Solver,
    KrylovSettings Krylov,
    SeriesSettings? Series
) : IPlan
{
    // A Krylov basis; and for an entry of the pattern, the whole matrices and their coarse levels.
    private const int SolverFields = 60;
    private const int BytesPerEntry = 100;

    /// <summary>
    /// If the linear terms are a function of a matrix, the scheme that has it. It has no stages if they are all.
    /// </summary>
    public ExponentialScheme? Exponential { get; init; }

    public bool IsExact => Exponential?.Stages is [];

    public string Stepper => Stepping.Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Space.Count * Space.Model.Species.Count;

    public RankLoad Divide(int ranks)
    {
        if (!(ranks <= Space.Count))
        {
            throw new InputException(
                Space.Model.Domain.Location,
                $"{ranks} ranks cannot share {Wording.Count(Space.Count, "node")}. Use fewer ranks."
            );
        }

        long most = (Space.Count + ranks - 1) / ranks;
        return new(
            $"{(ranks == 1 ? "one part of" : $"{ranks} parts of at most")} {Wording.Count(most, "node")}",
            (double)Space.Model.Species.Count
                * (
                    sizeof(double) * most * (Stepping.Scheme.Fields + SolverFields)
                    + (double)BytesPerEntry * Space.Pattern.Values.Length
                )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks)
    {
        var nodes = new NodeBlock(Space, ranks, device);
        var terms = new NodeEquations(this, nodes, remarks);
        RateEquations equations = Exponential is null ? terms.Whole(lags: false) : terms.Remainder();
        ImplicitProblem problem = Stepping.Problem(
            () => Stepping.Scheme.Implicitness == Implicitness.Lagged ? terms.Whole(lags: true) : equations,
            IsSymmetric,
            terms.Precondition
        );
        Integrator stepper =
            Exponential is null ? Stepping.CreateStepper(nodes.Block, equations, problem, SolverFields, remarks)
            : IsExact ? new Propagator(nodes.Block, equations.Components, terms.LinearPart)
            : new FunctionStepper(
                nodes.Block,
                equations,
                Exponential,
                terms.LinearPart,
                Exponential.Name == "implicit-euler" ? Krylov.Tolerance : null
            )
            {
                Mesh = Space.Model.Time.Mesh,
            };
        return new NodeSolver(this, nodes, terms, equations, stepper, remarks);
    }

    public IPlan Sample(long points) => this;

    /// <summary>A slope that varies makes its product with the mass matrix lopsided.</summary>
    private bool IsSymmetric(Species species, Species[] group)
    {
        Expr[] rates =
        [
            .. Space.Natural(species).Select(wall => wall.Data),
            Stepping.Scheme.Implicitness == Implicitness.Full ? Space.Model.LocalRate(species) : species.LinearTerm,
        ];
        return Space.IsSymmetric(species)
            && !rates
                .Concat(species.Diffusion)
                .AllSymbols<Symbol>()
                .Any(symbol => symbol is Functional || group.Any(other => other != species && other.Symbol == symbol))
            && !rates.Any(rate => rate.Partial(species.Symbol).DependsOn(Dependence.Space));
    }
}
