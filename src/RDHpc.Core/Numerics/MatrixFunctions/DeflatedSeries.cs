using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.MatrixFunctions;

/// <param name="Terms">Null for as many as the tolerance needs.</param>
internal sealed record SeriesSettings(int Lowest, int Highest, int? Terms, double Tolerance);

/// <summary>
/// (1 − Z)⁻¹b, the only weight that it knows, by the method of Maros and Izsák (2020). Some eigenvectors at both ends
/// are taken exactly. On the rest, conjugate gradients use A^α = (σ/2)^α Σ binom(α, j)·(2A/σ − 1)ʲ, with σ above the
/// spectrum.
/// </summary>
internal sealed class DeflatedSeries : IMatrixFunction
{
    private const double MostTerms = 1e6;

    private readonly VectorSpace vectors;
    private readonly Pencil pencil;
    private readonly SeriesSettings settings;
    private readonly Remarks remarks;
    private readonly (double Value, Field Vector)[] pairs;
    private readonly double top;
    private readonly double ratio;
    private readonly ConjugateGradients solver;
    private readonly Field given;
    private readonly Field rest;
    private readonly Field rightSide;
    private readonly Field solution;
    private readonly Field term;
    private readonly Field sum;
    private readonly Field work;
    private readonly Field spare;
    private Exponent exponent;
    private long terms;
    private long iterations;

    public DeflatedSeries(Spectrum spectrum, SeriesSettings settings, Remarks remarks)
    {
        vectors = spectrum.Vectors;
        pencil = spectrum.Pencil;
        this.settings = settings;
        this.remarks = remarks;

        // The constant must always go, if it is an eigenvector.
        int low = (int)Math.Min(Math.Max(settings.Lowest, spectrum.IsClosed ? 1 : 0), spectrum.Unknowns - 1);
        int high = (int)Math.Min(settings.Highest, spectrum.Unknowns - 1 - low);
        var below = new SubspaceIteration(spectrum, low + 1, lowest: true);
        var above = new SubspaceIteration(spectrum, Math.Max(high, 1), lowest: false);
        pairs = [.. below.Values.Zip(below.Vectors).Take(low), .. above.Values.Zip(above.Vectors).Take(high)];
        pairs = [.. pairs.Select((pair, i) => i == 0 && spectrum.IsClosed ? (0, pair.Vector) : pair)];

        // Without its own eigenvector out of the way, the top must not lie on the series' circle of convergence.
        double inner = high == 0 ? above.Values[0] : above.Values[^1];
        top = Math.Max(above.Values[0], settings.Terms is null ? inner + below.Values[^1] : 0) * (1 + 1e-9);
        ratio = Math.Max(1 - 2 * below.Values[^1] / top, 0.1);
        given = vectors.Create();
        rest = vectors.Create();
        rightSide = vectors.Create();
        solution = vectors.Create();
        term = vectors.Create();
        sum = vectors.Create();
        work = vectors.Create();
        spare = vectors.Create();
        solver = new ConjugateGradients(vectors, Multiply, pencil.SolveMass);
    }

    public void Begin(Field vector) => vectors.Copy(vector, given);

    public void Add(Exponent exponent, IReadOnlyList<Summand> summands)
    {
        this.exponent = exponent;
        CountTerms();
        vectors.Copy(given, rest);
        double[] shares = Deflate(rest);
        pencil.Mass!(rest, rightSide);
        vectors.Zero(solution);
        if (vectors.MaxNorm(rightSide) > 0 && !solver.Solve(rightSide, solution, settings.Tolerance))
        {
            throw new RunException(
                "Conjugate gradients on the series did not converge: "
                    + $"after {Wording.Count(solver.Iterations, "iteration")} the relative residual was "
                    + $"{Wording.Number(solver.Residual, 3)}. Use a shorter time.step, or solver.power = \"krylov\"."
            );
        }

        iterations += solver.Iterations;
        foreach (((double value, Field vector), double share) in pairs.Zip(shares))
        {
            vectors.Axpy(share / (1 - exponent.At(value).Real), vector, solution);
        }

        foreach (Summand summand in summands)
        {
            vectors.Axpy(summand.Factor, solution, summand.Sum);
        }
    }

    public void Report(IDictionary<string, double> counts, string suffix)
    {
        counts[$"series_terms{suffix}"] = terms;
        counts[$"series_iterations{suffix}"] = iterations;
        foreach ((int i, (double value, _)) in pairs.OrderBy(pair => pair.Value).Index())
        {
            counts[$"eigenvalue_{i + 1}{suffix}"] = value;
        }
    }

    /// <summary>The terms shrink like ratioʲ, and so many are needed as h⁻².</summary>
    private void CountTerms()
    {
        double needed = exponent.Power == 1 ? 1 : Math.Ceiling(Math.Log(settings.Tolerance) / Math.Log(ratio));
        bool isAffordable = needed <= MostTerms;
        if (settings.Terms is null && !isAffordable)
        {
            throw new RunException(
                $"The series would need {needed:N0} terms on this mesh. Use solver.power = \"krylov\"."
            );
        }

        terms = settings.Terms ?? (long)needed;
        double left =
            exponent.Time
            * exponent.Diffusion
            * Math.Pow(top / 2, exponent.Power)
            * Math.Pow(ratio, terms + 1)
            / (1 - ratio)
            / Math.Pow(terms + 1, 1 + exponent.Power);
        if (terms < needed && left > 1e-6)
        {
            remarks.Warn(
                "series",
                $"Cut off after {terms:N0} terms, the series may err by {Wording.Number(left, 2)} in each step. "
                    + $"Leave solver.terms out, or raise it to {needed:N0}."
            );
        }
    }

    /// <summary>
    /// Takes the known eigenvectors out, and gives their shares. Rounding brings them back, so it is done to all.
    /// </summary>
    private double[] Deflate(Field vector)
    {
        pencil.Mass!(vector, work);
        double[] shares = [.. pairs.Select(pair => vectors.Dot(pair.Vector, work))];
        foreach (((_, Field known), double share) in pairs.Zip(shares))
        {
            vectors.Axpy(-share, known, vector);
        }

        return shares;
    }

    /// <summary>M(1 − Z), which is symmetric.</summary>
    private void Multiply(Field from, Field to)
    {
        vectors.Copy(from, term);
        vectors.Copy(from, sum);
        for (int j = 1; j <= terms; j++)
        {
            double factor = (exponent.Power - j + 1) / j;
            pencil.Stiffness(term, work);
            pencil.SolveMass(work, spare);
            vectors.Axpby(factor * 2 / top, spare, -factor, term);
            vectors.Axpy(1, term, sum);
        }

        Deflate(sum);
        vectors.Axpby(
            1 - exponent.Time * exponent.Linear,
            from,
            exponent.Time * exponent.Diffusion * Math.Pow(top / 2, exponent.Power),
            sum
        );
        pencil.Mass!(sum, to);
    }
}
