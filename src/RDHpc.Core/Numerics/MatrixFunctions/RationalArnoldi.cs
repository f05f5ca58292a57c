using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Kernels;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>
/// The rational Arnoldi process (Ruhe 1984): vectors V that are orthonormal under M, and B = VᵀSV. Each new one comes
/// from the last by A, for a pole at infinity, or by (A − pole)⁻¹. All methods are collective.
/// </summary>
/// <remarks>The fields have the Euclidean length 1, and the scales give them that length under M.</remarks>
internal sealed class RationalArnoldi(VectorSpace vectors)
{
    // What is left of a vector that the basis already spans.
    private const double Spanned = 1e-13;

    private readonly List<Field> fields = [];
    private readonly List<Field> images = [];
    private readonly List<double> scales = [];
    private readonly List<(double[] Column, double[] Row)> borders = [];
    private readonly List<double[]> recurrences = [];
    private readonly Field work = vectors.Create();
    private Pencil pencil = null!;
    private Func<int, double>? poles;

    public int Count => scales.Count;

    /// <summary>The norm of the first vector under M.</summary>
    public double Size { get; private set; }

    /// <summary>True once no more vectors can be found, so that the projection is exact.</summary>
    public bool IsInvariant { get; private set; }

    /// <summary>A symmetric A needs only the last two vectors to make the next (Lanczos 1950).</summary>
    public bool IsLanczos => poles is null && pencil is { IsSymmetric: true, Mass: null };

    /// <param name="pole">By number from 1, or null if all are infinite.</param>
    public void Begin(Pencil of, Field first, Func<int, double>? pole)
    {
        pencil = of;
        poles = pole;
        scales.Clear();
        borders.Clear();
        recurrences.Clear();
        vectors.Copy(first, vectors.GetOrCreate(fields, 0));
        IsInvariant = vectors.MaxNorm(first) == 0;
        Size = 0;
        if (!IsInvariant)
        {
            Size = Append();
        }
    }

    /// <summary>Grows to so many vectors, or until it is invariant.</summary>
    public void Grow(int count)
    {
        while (Count < count && !IsInvariant)
        {
            Field last = fields[Count - 1];
            Field next = vectors.GetOrCreate(fields, Count);
            if (poles is null)
            {
                pencil.SolveMass(ImageOf(Count - 1), next);
            }
            else
            {
                pencil.Solve(-poles(Count), TimesMass(last), next);
            }

            pencil.Project?.Invoke(next);
            double[] parts = new double[Count + 1];
            for (int pass = 0; pass < (IsLanczos ? 1 : 2); pass++)
            {
                double[] found = IsLanczos ? borders[^1].Column : Products(TimesMass(next));
                for (int i = IsLanczos ? Math.Max(Count - 2, 0) : 0; i < Count; i++)
                {
                    vectors.Axpy(-found[i] * scales[i], fields[i], next);
                    parts[i] += found[i];
                }
            }

            pencil.Project?.Invoke(next);
            double length = vectors.Norm(next);
            double scale = scales[^1];
            double largestPart = parts.Zip(scales, (part, each) => Math.Abs(part * each)).Max();
            bool isNewDirection = length > Spanned * largestPart;
            IsInvariant = !isNewDirection;
            if (isNewDirection)
            {
                parts[^1] = Append(length);
            }

            recurrences.Add([.. parts.Select(part => part * scale)]);
        }
    }

    /// <summary>B for the first so many vectors.</summary>
    public Matrix<double> Projection(int count) =>
        Matrix<double>.Build.Dense(count, count, (i, j) => i <= j ? borders[j].Column[i] : borders[i].Row[j]);

    /// <summary>The projection of what makes one vector from the last, if that is always the same.</summary>
    public Matrix<double> Recurrence() =>
        Matrix<double>.Build.Dense(recurrences.Count, recurrences.Count, (i, j) =>
            recurrences[j].ElementAtOrDefault(i)
        );

    public void AddTo(Field sum, double factor, Vector<double> coordinates)
    {
        for (int i = 0; i < coordinates.Count; i++)
        {
            vectors.Axpy(factor * coordinates[i] * scales[i], fields[i], sum);
        }
    }

    /// <summary>Takes in the field after the last, and gives the norm that it had.</summary>
    private double Append(double? known = null)
    {
        Field vector = fields[Count];
        double length = known ?? vectors.Norm(fields[Count]);
        vectors.Scale(1 / length, vector, vector);
        scales.Add(pencil.Mass is null ? 1 : 1 / Math.Sqrt(vectors.Dot(vector, TimesMass(vector))));
        Field image = ImageOf(Count - 1);
        pencil.Stiffness(vector, image);
        double[] column;
        if (IsLanczos)
        {
            // Lanczos's matrix is tridiagonal.
            column = new double[Count];
            column[Math.Max(Count - 2, 0)] = length;
            column[^1] = vectors.Dot(vector, image);
        }
        else
        {
            column = [.. Products(image).Select(product => product * scales[^1])];
        }

        double[] row = column;
        if (!pencil.IsSymmetric)
        {
            row = [.. Enumerable.Range(0, Count).Select(j => vectors.Dot(vector, images[j]) * scales[j] * scales[^1])];
        }

        borders.Add((column, row));
        return length / scales[^1];
    }

    private double[] Products(Field vector)
    {
        double[] products = new double[Count];
        vectors.MultiDot(vector, CollectionsMarshal.AsSpan(fields), products);
        return [.. products.Zip(scales, (product, scale) => product * scale)];
    }

    private Field ImageOf(int vector) => vectors.GetOrCreate(images, pencil.IsSymmetric ? 0 : vector);

    private Field TimesMass(Field vector)
    {
        if (pencil.Mass is null)
        {
            return vector;
        }

        pencil.Mass(vector, work);
        return work;
    }
}
