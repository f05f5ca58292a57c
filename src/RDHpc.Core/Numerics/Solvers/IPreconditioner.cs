using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>An approximate inverse of a Jacobian. All methods are collective.</summary>
internal interface IPreconditioner
{
    /// <summary>Takes in the parameters of a new run.</summary>
    void Reset() { }

    /// <summary>Takes in the present state and scalars.</summary>
    void Update();

    void Apply(Field residual, Field correction);
}
