using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <param name="Implicit">The equations as the implicit stepper takes them, which may lag some terms.</param>
internal sealed record PolynomialPlan(
    PolynomialSpace Space,
    RateEquations Equations,
    RateEquations Implicit,
    Stepping Stepping
) : IPlan
{
    // A short Krylov basis; and for each axis, the results and buffers of the maps.
    private const int SolverFields = 20;
    private const int FieldsPerAxis = 10;

    public string Stepper => Stepping.Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Space.Grid.Whole.Count * Equations.Components;

    public double FrameValues => (double)Output.Whole.Count * Equations.Components;

    public Grid Output => new(Space.Model.Domain);

    public RankLoad Divide(int ranks)
    {
        Partition nodes = PolynomialSpace.Split(Space.Grid, ranks);
        int dimensions = Space.Grid.Dimensions;
        int fields = Stepping.Scheme.Fields + SolverFields + FieldsPerAxis * dimensions + (2 << dimensions);
        return new RankLoad(
            $"{Space.Grid.Describe(nodes)}, for degree {string.Join(" x ", Space.Nodes.Select(line => line.Degree))}",
            new Shape(nodes.LargestBlock, default).Bytes(fields * Equations.Components)
                + new Shape(PolynomialSpace.Split(Output, ranks).LargestBlock, default).Bytes(Equations.Components + 2)
                + Space
                    .Nodes.Select(
                        (line, axis) => sizeof(double) * line.Degree * (16.0 * line.Degree + 2 * Output[axis].Points)
                    )
                    .Sum()
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks)
    {
        GridBlock block = Space.CreateBlock(Space.Grid, ranks, device, new Scalars());
        ImplicitProblem problem = Stepping.Problem(
            () => Implicit,
            IsSymmetric,
            (jacobian, gainOf) => FastDiagonalisation.Create(Space, block, jacobian.System, gainOf)
        );
        return new PolynomialSolver(
            this,
            block,
            Stepping.CreateStepper(block, Equations, problem, SolverFields, remarks),
            remarks
        );
    }

    public IPlan Sample(long points) => this;

    /// <summary>The linearised stepper looks at the couplings itself.</summary>
    private bool IsSymmetric(Species species, Species[] group)
    {
        IEnumerable<Symbol> used = species
            .Diffusion.Concat(species.Boundaries.Select(wall => wall.Data))
            .Append(Stepping.Scheme.Implicitness == Implicitness.Full ? Space.Model.LocalRate(species) : 0)
            .AllSymbols<Symbol>();
        return Space.IsGalerkin
            && species.Velocity.All(v => v.IsZero)
            && (
                !species.Diffusion.Any(d => d.DependsOn(Dependence.Space))
                || (species.Form == DiffusionForm.Flux && !species.IsFractional())
            )
            && !used.Any(symbol =>
                symbol is Derivative or Functional || group.Any(other => other != species && other.Symbol == symbol)
            );
    }
}
