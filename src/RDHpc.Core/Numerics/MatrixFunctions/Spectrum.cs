using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>
/// The ends of an operator's spectrum and its null vector, each found when it is first asked for. All are collective.
/// </summary>
/// <param name="isClosed">True if nothing leaves, so that the amount 1ᵀMu is kept and 0 is an eigenvalue.</param>
/// <param name="fill">
/// Sets a field from a function of each unknown's own number, and to 0 where it is prescribed.
/// </param>
internal sealed class Spectrum(
    VectorSpace vectors,
    Pencil pencil,
    bool isClosed,
    long unknowns,
    Action<Field, Func<int, double>> fill
)
{
    // Poles need the ends to a per cent. Where it is cheap, they are found well enough to be reported.
    private const int SmallProblem = 20_000;

    // Of the highest eigenvalue: a shift that is below the lowest, but no longer lost to rounding.
    private const double TinyShift = 1e-10;

    private readonly RationalArnoldi basis = new(vectors);
    private double? highest;
    private double? lowest;
    private double? volume;

    public VectorSpace Vectors => vectors;

    public Pencil Pencil => pencil;

    public bool IsClosed => isClosed;

    public long Unknowns => unknowns;

    public Field Ones => field ??= Create(_ => 1);

    /// <summary>The operator on the vectors of amount 0, where it has no eigenvalue 0.</summary>
    public Pencil Projected =>
        isClosed ? pencil with { Project = vector => vectors.Axpy(-Amount(vector) / Volume, Ones, vector) } : pencil;

    /// <summary>By modulus.</summary>
    public double Highest => highest ??= DominantRitzValue(null).Magnitude;

    /// <summary>By modulus, 0 apart.</summary>
    public double Lowest => lowest ??= Math.Max(Nearest(-TinyShift * Highest).Magnitude, 1e-14 * Highest);

    /// <summary>The state of amount 1 that all others tend to.</summary>
    public Field Stationary => field ??= FindStationary();

    private Field Weights => field ??= Apply(pencil.Mass, Ones);

    private double Volume => volume ??= vectors.Dot(Weights, Ones);

    public double Amount(Field vector) => vectors.Dot(Weights, vector);

    public Field Create(Func<int, double> value)
    {
        Field vector = vectors.Create();
        fill(vector, value);
        return vector;
    }

    /// <summary>Values in (−1, 1) that follow from a seed and the unknown's number.</summary>
    public Field CreateRandom(int seed) => Create(unknown => 2 * Philox.Uniform((ulong)seed, unknown, 0, 0) - 1);

    public void Report(IDictionary<string, double> counts, string suffix)
    {
        if (lowest is not null)
        {
            counts[$"lowest_eigenvalue{suffix}"] = lowest.Value;
        }

        if (highest is not null)
        {
            counts[$"highest_eigenvalue{suffix}"] = highest.Value;
        }
    }

    private Field Apply(LinearMap? map, Field vector)
    {
        if (map is null)
        {
            return vector;
        }

        Field result = vectors.Create();
        map(vector, result);
        return result;
    }

    private Complex Nearest(double pole) => pole + 1 / DominantRitzValue(_ => pole);

    private Complex DominantRitzValue(Func<int, double>? pole)
    {
        bool isSmall = unknowns <= SmallProblem;
        double tolerance = isSmall ? 1e-11 : 1e-3;
        int most = isSmall ? 200 : 32;
        Field start = CreateRandom(0);
        Projected.Project?.Invoke(start);
        basis.Begin(Projected, start, pole);
        Complex value = 0;
        for (int count = 4; count <= most; count += 2 + count / 4)
        {
            basis.Grow(count + 1);
            double before = value.Magnitude;
            value = basis.Recurrence().Evd(Symmetricity.Asymmetric).EigenValues.MaxBy(Complex.Abs);
            if (count > 4 && Math.Abs(value.Magnitude - before) <= tolerance * value.Magnitude)
            {
                break;
            }
        }

        return value;
    }

    /// <summary>Inverse iteration, written as corrections of amount 0, which iterative solvers can find.</summary>
    private Field FindStationary()
    {
        Field state = Create(_ => 1 / Volume);
        Field residual = vectors.Create();
        Field correction = vectors.Create();
        double change = pencil.IsSymmetric ? 0 : 1;
        for (int turn = 0; turn < 20 && change > 1e-13; turn++)
        {
            pencil.Stiffness(state, residual);
            Projected.Project!(residual);
            pencil.Solve(TinyShift * Highest, residual, correction);
            vectors.Axpy(-1, correction, state);
            vectors.Scale(1 / Amount(state), state, state);
            change = vectors.MaxNorm(correction) / vectors.MaxNorm(state);
        }

        if (change <= 1e-6)
        {
            return state;
        }

        throw new RunException(
            "The state that diffusion alone would reach was not found: "
                + $"it still changes by {Wording.Number(change, 3)} of itself. "
                + "Parts of the domain are all but cut off from each other. Join them, or run each by itself."
        );
    }
}
