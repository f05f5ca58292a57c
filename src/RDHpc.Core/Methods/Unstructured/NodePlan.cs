using RDHpc.Diagnostics;
using RDHpc.Kernels;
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
    public const int SolverVectors = 60;
    private const int BytesPerEntry = 100;

    /// <summary>True if the transport of some species is a power of its matrix.</summary>
    public bool IsFractional { get; init; }

    /// <summary>True if the transport of each species is taken through functions of its matrix.</summary>
    public bool UsesMatrixFunctions { get; init; }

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
                    sizeof(double) * most * (Stepping.Scheme.Vectors + SolverVectors)
                    + (double)BytesPerEntry * Space.Pattern.Values.Length
                )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks)
    {
        var system = new NodeSemidiscretization(this, new NodeSubdomain(Space, ranks, device), remarks);
        return new NodeSolver(this, system, remarks);
    }

    public IPlan Sample(long points) => this;
}
