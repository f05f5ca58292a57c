using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>The ways of Benzi and Simunec (2022) round the eigenvalue 0, at which a power is not analytic.</summary>
internal enum NullChoice
{
    Auto,
    None,

    /// <summary>Works with A itself, and then restores the conserved amount.</summary>
    Corrected,

    /// <summary>Moves the eigenvalue 0 away by an update of rank one.</summary>
    Shift,

    /// <summary>Projects onto the complement of the null vector, by a Householder reflection.</summary>
    Explicit,

    /// <summary>Takes the stationary part out of the vector, so that the Krylov space never holds it.</summary>
    Implicit,
}

/// <summary>The operators that stand in for a graph's A, whose left null vector is 1 and right one z.</summary>
internal static class NullSpaceTreatment
{
    /// <summary>A + θz1ᵀ, which has θ in place of 0.</summary>
    public static Pencil Shifted(Spectrum spectrum, double theta)
    {
        Pencil plain = spectrum.Pencil;
        VectorSpace vectors = spectrum.Vectors;
        Field z = spectrum.Stationary;
        Field rest = vectors.Create();
        return plain with
        {
            Stiffness = (from, to) =>
            {
                plain.Stiffness(from, to);
                vectors.Axpy(theta * spectrum.Amount(from), z, to);
            },

            // Sherman and Morrison's formula cancels for a tiny shift, and such a solve magnifies what rounding leaves
            // of z.
            Solve = (shift, from, to) =>
            {
                double amount = spectrum.Amount(from);
                vectors.Copy(from, rest);
                vectors.Axpy(-amount, z, rest);
                plain.Solve(shift, rest, to);
                vectors.Axpy(amount / (theta + shift) - spectrum.Amount(to), z, to);
            },
        };
    }

    /// <summary>
    /// QᵀAQ, with Q all columns but the first of the reflection that takes e₁ to 1/√n. Its vectors have 0 in first
    /// place.
    /// </summary>
    public static (Pencil Pencil, Action<Field> Reflect) Reflected(Spectrum spectrum)
    {
        Pencil plain = spectrum.Pencil;
        VectorSpace vectors = spectrum.Vectors;
        Field first = spectrum.Create(node => node == 0 ? 1 : 0);
        Field normal = spectrum.Create(node => (node == 0 ? 1 : 0) - 1 / Math.Sqrt(spectrum.Unknowns));
        Field copy = vectors.Create();
        double square = vectors.Dot(normal, normal);
        Pencil reflected = plain with
        {
            Stiffness = (from, to) => Between(plain.Stiffness, from, to),
            Solve = (shift, from, to) => Between((inner, result) => plain.Solve(shift, inner, result), from, to),
            Project = vector => vectors.Axpy(-vectors.Dot(first, vector), first, vector),
        };
        return (reflected, Reflect);

        void Reflect(Field vector) => vectors.Axpy(-2 * vectors.Dot(normal, vector) / square, normal, vector);

        void Between(LinearMap map, Field from, Field to)
        {
            vectors.Copy(from, copy);
            Reflect(copy);
            map(copy, to);
            Reflect(to);
        }
    }
}
