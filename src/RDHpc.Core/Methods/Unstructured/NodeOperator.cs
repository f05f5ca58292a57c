using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Numerics;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// The transport of one species on its free nodes, for the present parameters. Each part is made when first used.
/// </summary>
internal sealed class NodeOperator(NodePlan plan, NodeSubdomain nodes, Species species, Remarks remarks)
{
    private readonly HashSet<int> given = [.. plan.Space.DirichletWalls(species).SelectMany(wall => wall.Nodes)];

    /// <summary>With the rows and columns of the given values.</summary>
    public CsrMatrix Stiffness => field ??= Assemble();

    public SparsePencil Pencil =>
        field ??= new(
            nodes,
            nodes.Owners,
            Free(Stiffness, 0),
            plan.Space.Mass is { } mass ? Free(mass, 1) : null,
            plan.Space.IsSymmetric(species),
            plan.Solver
        );

    /// <summary>The solves are well within the tolerance of what is built on them.</summary>
    public Spectrum Spectrum =>
        field ??= new(
            new VectorSpace(nodes, 1),
            Numerics.MatrixFunctions.Pencil.Of(Pencil, Math.Max(plan.Krylov.Tolerance / 100, 1e-14)),
            given.Count == 0,
            plan.Space.Count - given.Count,
            Fill
        );

    /// <summary>Null if there is nothing to act on.</summary>
    public IMatrixFunction? Function => field ??= CreateFunction();

    public void Report(IDictionary<string, double> counts, string suffix)
    {
        if (Function is not null)
        {
            Function.Report(counts, suffix);
            Spectrum.Report(counts, suffix);
            counts[$"shifted_solves{suffix}"] = Pencil.Solves;
            counts[$"shifted_iterations{suffix}"] = Pencil.Iterations;
        }
    }

    private CsrMatrix Assemble()
    {
        CsrMatrix matrix = plan.Space.Stiffness(species, nodes.Scalars);
        if (!matrix.Values.All(double.IsFinite))
        {
            throw new InputException(
                species.LocationOf(Diffusion.Key),
                $"The diffusion or velocity of {species.Name} is NaN or infinite inside a cell. Make it finite there."
            );
        }

        return matrix;
    }

    private ScaledFunction? CreateFunction()
    {
        if (!species.Moves() || given.Count == plan.Space.Count)
        {
            return null;
        }

        IMatrixFunction function = plan.Series is { } series
            ? new DeflatedSeries(Spectrum, series, remarks)
            : new RationalKrylov(Spectrum, plan.Krylov, remarks);
        return new ScaledFunction(function, Spectrum.Vectors);
    }

    /// <summary>A matrix whose Dirichlet rows and columns hold only a diagonal.</summary>
    private CsrMatrix Free(CsrMatrix matrix, double diagonal)
    {
        if (given.Count == 0)
        {
            return matrix;
        }

        bool[] isGiven = [.. Enumerable.Range(0, matrix.Rows).Select(given.Contains)];
        return matrix.Map(Entry);

        double Entry(int row, int column, double value)
        {
            if (!isGiven[row] && !isGiven[column])
            {
                return value;
            }

            return row == column ? diagonal : 0;
        }
    }

    private void Fill(Field vector, Func<int, double> value)
    {
        Span<double> own = nodes[vector, 0];
        for (int place = 0; place < own.Length; place++)
        {
            own[place] = given.Contains(nodes.Owners.Own[place]) ? 0 : value(nodes.Owners.Own[place]);
        }
    }
}
