using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>The ways of Benzi and Simunec (2022) round the eigenvalue 0, at which a power is not analytic.</summary>
internal enum NullChoice
{
    Auto,
    None,
    Corrected,
    Shift,
    Explicit,
    Implicit,
}

/// <summary>The operators that stand in for a graph's A, whose left null vector is 1 and right one z.</summary>
internal static class NullTreatment
{
    /// <summary>A + θz1ᵀ, which has θ in place of 0.</summary>
    public static Pencil Shifted(Spectrum spectrum, double theta)
    {
        Pencil plain = spectrum.Pencil;
        Vectors vectors = spectrum.Vectors;
        Field z = spectrum.Stationary;
        Field rest = vectors.Create();
        return plain with
        {
            Stiffness = (from, to) =>
            {
                plain.Stiffness(from, to);
                vectors.Blend(to, 1, theta * spectrum.Amount(from), z);
            },

            // Sherman and Morrison's formula cancels for a tiny shift, and such a solve magnifies what rounding leaves
            // of z.
            Solve = (shift, from, to) =>
            {
                double amount = spectrum.Amount(from);
                vectors.Blend(rest, 0, 1, from);
                vectors.Blend(rest, 1, -amount, z);
                plain.Solve(shift, rest, to);
                vectors.Blend(to, 1, amount / (theta + shift) - spectrum.Amount(to), z);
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
        Vectors vectors = spectrum.Vectors;
        Field first = spectrum.Create(node => node == 0 ? 1 : 0);
        Field normal = spectrum.Create(node => (node == 0 ? 1 : 0) - 1 / Math.Sqrt(spectrum.Unknowns));
        Field copy = vectors.Create();
        double square = vectors.Dot(normal, normal);
        Pencil reflected = plain with
        {
            Stiffness = (from, to) => Between(plain.Stiffness, from, to),
            Solve = (shift, from, to) => Between((inner, result) => plain.Solve(shift, inner, result), from, to),
            Clean = vector => vectors.Blend(vector, 1, -vectors.Dot(first, vector), first),
        };
        return (reflected, Reflect);

        void Reflect(Field vector) => vectors.Blend(vector, 1, -2 * vectors.Dot(normal, vector) / square, normal);

        void Between(LinearMap map, Field from, Field to)
        {
            vectors.Blend(copy, 0, 1, from);
            Reflect(copy);
            map(copy, to);
            Reflect(to);
        }
    }
}
