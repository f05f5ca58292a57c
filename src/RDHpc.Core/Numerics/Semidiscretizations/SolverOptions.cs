namespace RDHpc.Numerics.Semidiscretizations;

internal enum Coupling
{
    /// <summary>All species are solved for together.</summary>
    Coupled,

    /// <summary>One species after another, each with the newest values of the others.</summary>
    Sequential,
}

internal enum Preconditioner
{
    Multigrid,
    Ilu,

    /// <summary>The inverse of the linear terms, in their eigenvectors.</summary>
    Diagonalisation,
    None,
}

/// <summary>How implicit stages are solved.</summary>
/// <param name="AllowsCg">False rules out conjugate gradients.</param>
internal sealed record SolverOptions(Coupling Coupling, Preconditioner Preconditioner, bool AllowsCg, double Tolerance);
