using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Sparse;

/// <summary>
/// The operator M⁻¹S on a subdomain whose points are the unknowns, with the solves that go with it. Where a value is
/// prescribed S is 0 and M is the identity, and vectors hold 0. All methods are collective.
/// </summary>
internal sealed class SparsePencil
{
    private const double MassTolerance = 1e-14;

    // Relative to the largest entry. A smaller shift would leave closed walls singular to rounding.
    private const double SmallestShift = 1e-14;

    private readonly HostRows rows;
    private readonly VectorSpace vectors;
    private readonly DistributedSparseMatrix stiffness;
    private readonly DistributedSparseMatrix? mass;
    private readonly Lazy<IShiftedInverse> inverse;
    private readonly Lazy<KrylovSolver> shifted;
    private readonly Lazy<KrylovSolver> massSolver;
    private readonly Lazy<Field> work;
    private readonly double floor;
    private double shift = double.NaN;

    /// <param name="m">With the pattern of the other. Null for the identity.</param>
    public SparsePencil(
        Subdomain subdomain,
        IndexMap nodes,
        CsrMatrix s,
        CsrMatrix? m,
        bool isSymmetric,
        SparseSolver choice
    )
    {
        rows = new HostRows(subdomain.Workspace.Layout, 1);
        vectors = new VectorSpace(subdomain, 1);
        IsSymmetric = isSymmetric;
        stiffness = new(nodes, nodes, s);
        mass = m is null ? null : new(nodes, nodes, m);
        work = new(vectors.Create);
        floor = SmallestShift * s.Values.Max();
        inverse = new(() =>
            IShiftedInverse.Create(nodes, s, m ?? s.Map((row, column, _) => row == column ? 1 : 0), isSymmetric, choice)
        );
        shifted = new(() =>
            isSymmetric
                ? new ConjugateGradients(vectors, MultiplyShifted, Approximate)
                : new Gmres(vectors, MultiplyShifted, Approximate)
        );
        double[] diagonal = m is null ? [] : [.. nodes.Own.Select(row => m.Values[m.Find(row, row)])];
        massSolver = new(() => new ConjugateGradients(vectors, Mass, DivideByDiagonal));

        void DivideByDiagonal(Field from, Field to)
        {
            Span<double> input = rows[from, 0];
            Span<double> output = rows[to, 0];
            for (int i = 0; i < output.Length; i++)
            {
                output[i] = input[i] / diagonal[i];
            }
        }
    }

    public bool IsSymmetric { get; }

    public bool HasMass => mass is not null;

    public long Solves { get; private set; }

    public long Iterations { get; private set; }

    public void Stiffness(Field from, Field to) => stiffness.Apply(rows[from, 0], rows[to, 0]);

    public void Mass(Field from, Field to)
    {
        if (mass is null)
        {
            vectors.Copy(from, to);
        }
        else
        {
            mass.Apply(rows[from, 0], rows[to, 0]);
        }
    }

    /// <summary>A value that is not finite is passed on, for the stepper to find.</summary>
    public void SolveMass(Field from, Field to)
    {
        if (mass is null || vectors.MaxNorm(from) is 0 or not < double.PositiveInfinity)
        {
            vectors.Copy(from, to);
        }
        else
        {
            Require(massSolver.Value, massSolver.Value.Solve(from, to, MassTolerance));
        }
    }

    /// <summary>Sets the σ of the two methods below.</summary>
    public void Shift(double value)
    {
        double wanted = Math.Max(value, floor);
        if (wanted != shift)
        {
            shift = wanted;
            inverse.Value.Shift(shift);
        }
    }

    /// <summary>Roughly (S + σM)⁻¹.</summary>
    public void Approximate(Field from, Field to) => inverse.Value.Apply(rows[from, 0], rows[to, 0]);

    public void Solve(Field from, Field to, double tolerance)
    {
        Solves++;
        if (inverse.Value.IsExact || vectors.MaxNorm(from) == 0)
        {
            Approximate(from, to);
            return;
        }

        Require(shifted.Value, shifted.Value.Solve(from, to, tolerance));
        Iterations += shifted.Value.Iterations;
    }

    /// <summary>Rounding may stop a nearly singular solve early. Its users measure their own error.</summary>
    private static void Require(KrylovSolver solver, bool converged)
    {
        bool isUsable = converged || solver.Residual < 1e-6;
        if (!isUsable)
        {
            throw new RunException($"{solver.Diagnosis} Try solver.linear_solver = \"direct\".");
        }
    }

    private void MultiplyShifted(Field from, Field to)
    {
        Stiffness(from, to);
        Mass(from, work.Value);
        vectors.Axpy(shift, work.Value, to);
    }
}
