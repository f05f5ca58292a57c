using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>
/// The eigenpairs at one end of a symmetric pencil, by subspace iteration (Rutishauser 1970). A block finds a repeated
/// eigenvalue as often as it occurs, which a single Krylov sequence cannot. All methods are collective.
/// </summary>
internal sealed class SubspaceIteration
{
    private const int MostSweeps = 500;
    private const int FilterDegree = 12;
    private const double Tolerance = 1e-13;

    private readonly VectorSpace vectors;
    private readonly Pencil pencil;
    private readonly Field work;
    private readonly Field spare;
    private Field[] block;
    private Field[] ritzVectors;

    public SubspaceIteration(Spectrum spectrum, int count, bool lowest)
    {
        vectors = spectrum.Vectors;
        pencil = spectrum.Pencil;
        work = spectrum.Vectors.Create();
        spare = spectrum.Vectors.Create();
        block =
        [
            .. Enumerable
                .Range(1, count == 0 ? 0 : (int)Math.Min(2 * count + 8, spectrum.Unknowns))
                .Select(spectrum.CreateRandom),
        ];
        ritzVectors = [.. block.Select(_ => vectors.Create())];
        double[] values = count == 0 ? [] : RayleighRitz(lowest);
        int sweeps = 0;
        while (Enumerable.Range(0, count).Any(i => Residual(block[i], values[i]) > Tolerance * spectrum.Highest))
        {
            if (sweeps == MostSweeps)
            {
                throw new RunException(
                    $"The eigenvectors did not converge in {MostSweeps} sweeps. "
                        + "Ask for fewer, or use solver.power = \"krylov\"."
                );
            }

            foreach (Field vector in block)
            {
                if (lowest)
                {
                    pencil.Mass!(vector, work);
                    pencil.Solve(spectrum.IsClosed ? spectrum.Lowest : 0, work, vector);
                }
                else
                {
                    ChebyshevFilter(vector, values[^1]);
                }
            }

            values = RayleighRitz(lowest);
            sweeps++;
        }

        Values = values[..count];
        Vectors = block[..count];
    }

    /// <summary>From the end inwards.</summary>
    public double[] Values { get; }

    /// <summary>Orthonormal under M.</summary>
    public Field[] Vectors { get; }

    private double Residual(Field vector, double value)
    {
        pencil.Stiffness(vector, work);
        pencil.Mass!(vector, spare);
        vectors.Axpy(-value, spare, work);
        return vectors.Norm(work) / vectors.Norm(spare);
    }

    /// <summary>Chebyshev's polynomial, which stays within 1 from 0 to the edge and grows fastest past it.</summary>
    private void ChebyshevFilter(Field vector, double edge)
    {
        Field before = ritzVectors[0];
        vectors.Zero(before);
        for (int degree = 1; degree <= FilterDegree; degree++)
        {
            double twice = degree == 1 ? 1 : 2;
            pencil.Stiffness(vector, work);
            pencil.SolveMass(work, spare);
            vectors.Axpby(-twice, vector, twice * 2 / edge, spare);
            vectors.Axpy(-1, before, spare);
            vectors.Copy(vector, before);
            vectors.Copy(spare, vector);
        }
    }

    /// <summary>Makes the block orthonormal, and turns it into the Ritz vectors.</summary>
    private double[] RayleighRitz(bool lowest)
    {
        Matrix<double> projected = Matrix<double>.Build.Dense(block.Length, block.Length);
        foreach ((int j, Field vector) in block.Index())
        {
            for (int pass = 0; pass < 2; pass++)
            {
                pencil.Mass!(vector, work);
                foreach (Field earlier in block[..j])
                {
                    vectors.Axpy(-vectors.Dot(earlier, work), earlier, vector);
                }
            }

            pencil.Mass!(vector, work);
            vectors.Scale(1 / Math.Sqrt(vectors.Dot(vector, work)), vector, vector);
            pencil.Stiffness(vector, work);
            for (int i = 0; i <= j; i++)
            {
                projected[i, j] = vectors.Dot(block[i], work);
                projected[j, i] = projected[i, j];
            }
        }

        Evd<double> eigen = projected.Evd(Symmetricity.Symmetric);
        int[] order =
        [
            .. Enumerable.Range(0, block.Length).OrderBy(i => (lowest ? 1 : -1) * eigen.EigenValues[i].Real),
        ];
        for (int j = 0; j < block.Length; j++)
        {
            for (int i = 0; i < block.Length; i++)
            {
                vectors.Axpby(eigen.EigenVectors[i, order[j]], block[i], i == 0 ? 0 : 1, ritzVectors[j]);
            }
        }

        (block, ritzVectors) = (ritzVectors, block);
        return [.. order.Select(i => eigen.EigenValues[i].Real)];
    }
}
