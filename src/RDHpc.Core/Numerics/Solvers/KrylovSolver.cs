using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>A linear map between two different fields. Collective.</summary>
internal delegate void LinearMap(Field input, Field output);

/// <summary>An iterative solver of A x = b, with A given as a map.</summary>
internal abstract class KrylovSolver
{
    public int MostIterations { get; init; } = 3000;

    public abstract string Name { get; }

    /// <summary>Of the last solve.</summary>
    public int Iterations { get; protected set; }

    /// <summary>Of the last solve, over the norm of its right side.</summary>
    public double Residual { get; protected set; }

    /// <summary>What to say of the last solve, if it failed.</summary>
    public string Diagnosis =>
        $"{Name} did not converge: after {Wording.Count(Iterations, "iteration")} its relative residual was "
        + $"{Wording.Number(Residual, 3)}.";

    /// <summary>Collective. Starts from zero, and tells whether the residual fell by the tolerance.</summary>
    public abstract bool Solve(Field rightSide, Field solution, double tolerance);
}
