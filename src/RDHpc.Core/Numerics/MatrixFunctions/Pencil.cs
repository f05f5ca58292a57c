using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>An operator A = M⁻¹S, as Krylov methods see it.</summary>
/// <param name="Mass">Null for the identity.</param>
/// <param name="Solve">Given σ, applies (S + σM)⁻¹.</param>
internal sealed record Pencil(
    LinearMap Stiffness,
    LinearMap? Mass,
    LinearMap SolveMass,
    Action<double, Field, Field> Solve,
    bool IsSymmetric
)
{
    /// <summary>Takes from a vector what rounding has added outside the subspace that is meant.</summary>
    public Action<Field>? Project { get; init; }

    public static Pencil Of(SparsePencil matrices, double tolerance) =>
        new(
            matrices.Stiffness,
            matrices.HasMass ? matrices.Mass : null,
            matrices.SolveMass,
            (shift, from, to) =>
            {
                matrices.Shift(shift);
                matrices.Solve(from, to, tolerance);
            },
            matrices.IsSymmetric
        );
}
