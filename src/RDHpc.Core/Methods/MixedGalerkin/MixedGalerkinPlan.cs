using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.MixedGalerkin;

internal enum LinearSolver
{
    Auto,
    Cg,
    Cgnr,
    Direct,
}

/// <summary>The equation of one species. Without an exponent or without an order, that stage is left out.</summary>
internal sealed record Problem(Species Species, Expr Load, Expr? Exponent, Expr? Order, Expr Left, Expr Right)
{
    public bool IsSymmetric => Order is null || Left == Right || Order == Expr.Constant(2);

    public bool HasIntermediate => Exponent is not null && Order is not null;

    public string IntermediateName => $"{Species.Name}_intermediate";
}

internal sealed record MixedGalerkinPlan(
    Model Model,
    Grid Grid,
    Problem[] Problems,
    LinearSolver Solver,
    bool UsesCirculant,
    double Tolerance
) : IPlan
{
    // Mostly the spectra and buffers of up to seven Toeplitz matrices.
    private const int FieldsPerSpecies = 100;

    public string Stepper
    {
        get
        {
            if (Solver == LinearSolver.Auto)
            {
                return Problems.All(problem => problem.IsSymmetric) ? "cg" : "cgnr";
            }

            return Wording.Kebab(Solver);
        }
    }

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Grid.Whole.Count * Problems.Length;

    public double FrameValues => Unknowns + Grid.Whole.Count * Problems.Count(problem => problem.HasIntermediate);

    public Expr[] Observables =>
        [.. Model.Observables.Select(observable => new GridFormulas(Grid).Translate(observable.Value))];

    public Index3 Reach => Index3.Max(new(1, 0, 0), Stencils.Reach(Observables));

    public RankLoad Divide(int ranks)
    {
        Partition partition = Grid.Split(ranks, Reach);
        double dense = Solver == LinearSolver.Direct ? sizeof(double) * Unknowns * Grid.Whole.Count : 0;
        return new RankLoad(
            Grid.Describe(partition),
            new Shape(partition.LargestBlock, Reach).Bytes(FieldsPerSpecies * Problems.Length) + dense
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new MixedGalerkinSolver(this, ranks, device);

    public IPlan Sample(long points) => this with { Grid = Grid.Sample(points) };
}
