using System.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Kernels;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace RDHpc.Numerics.MatrixFunctions;

/// <param name="Dimension">Of the basis, if it is not to follow from the tolerance.</param>
internal sealed record KrylovSettings(PoleChoice Poles, NullChoice Zero, int? Dimension, double Tolerance);

/// <summary>
/// f(A)b ≈ ‖b‖·V·f(B)·e₁ (Benzi and Simunec 2022). One basis serves all times that have the same poles. Each takes the
/// fewest vectors at which two successive results agree.
/// </summary>
internal sealed class RationalKrylov(Spectrum spectrum, KrylovSettings settings, Remarks remarks) : IMatrixFunction
{
    private const int MostVectors = 300;
    private const int MostLanczosVectors = 700;

    // Up to these t·λ, polynomials find the exponential with some hundred products, for symmetric and other operators.
    private const double ShortReach = 8000;
    private const double LongReach = 100;

    private readonly VectorSpace vectors = spectrum.Vectors;
    private readonly RationalArnoldi basis = new(spectrum.Vectors);
    private readonly Field given = spectrum.Vectors.Create();
    private readonly Field work = spectrum.Vectors.Create();
    private readonly Dictionary<int, ProjectedMatrix> projections = [];
    private (NullChoice Choice, Pencil Pencil, Action<Field>? Reflect)? treatment;
    private (PoleChoice Choice, double Pole)? built;
    private double amount;
    private long largest;
    private long bases;

    private double Theta => Math.Clamp(1, Math.Min(spectrum.Lowest, spectrum.Highest), spectrum.Highest);

    public void Begin(Field vector)
    {
        vectors.Copy(vector, given);
        built = null;
    }

    public void Add(Exponent exponent, IReadOnlyList<Summand> summands)
    {
        treatment ??= TreatNullSpace(exponent);
        (NullChoice zero, Pencil pencil, Action<Field>? reflect) = treatment.Value;
        bool removes = zero is NullChoice.Explicit or NullChoice.Implicit;
        (PoleChoice Choice, double Pole) poles = ChoosePoles(exponent);
        if (poles != built)
        {
            amount = zero == NullChoice.None ? 0 : spectrum.Amount(given);
            vectors.Copy(given, work);
            if (removes)
            {
                vectors.Axpy(-amount, spectrum.Stationary, work);
            }

            reflect?.Invoke(work);
            pencil.Project?.Invoke(work);
            basis.Begin(pencil, work, PoleSequence(poles.Choice, poles.Pole));
            projections.Clear();
            built = poles;
            bases++;
        }

        Func<Complex, Complex>[] functions =
        [
            .. summands.Select(summand => (Func<Complex, Complex>)(value => summand.Function(exponent.At(value)))),
        ];
        Column[] results = [];
        if (basis.Count > 0)
        {
            double removed = removes ? Math.Abs(amount) / Math.Sqrt(spectrum.Unknowns) / basis.Size : 0;
            results = Converge(functions, removed, pencil.IsSymmetric);
        }

        foreach ((int i, Summand summand) in summands.Index())
        {
            vectors.Zero(work);
            basis.AddTo(work, basis.Size, results.ElementAtOrDefault(i) ?? Column.Build.Dense(0));
            reflect?.Invoke(work);
            double kept = amount * functions[i](0).Real;
            if (zero == NullChoice.Corrected && settings.Zero == NullChoice.Auto)
            {
                vectors.Axpy((kept - spectrum.Amount(work)) / spectrum.Amount(spectrum.Ones), spectrum.Ones, work);
            }
            else if (zero != NullChoice.None)
            {
                double present = zero switch
                {
                    NullChoice.Shift => amount * functions[i](Theta).Real,
                    NullChoice.Explicit or NullChoice.Implicit => 0,
                    _ => spectrum.Amount(work),
                };
                vectors.Axpy(kept - present, spectrum.Stationary, work);
            }

            vectors.Axpy(summand.Factor, work, summand.Sum);
        }
    }

    public void Report(IDictionary<string, double> counts, string suffix)
    {
        counts[$"krylov_dimension{suffix}"] = largest;
        counts[$"krylov_bases{suffix}"] = bases;
    }

    private (NullChoice, Pencil, Action<Field>?) TreatNullSpace(Exponent exponent)
    {
        NullChoice choice = ChooseNullTreatment(exponent);
        switch (choice)
        {
            case NullChoice.Shift:
                return (choice, NullSpaceTreatment.Shifted(spectrum, Theta), null);
            case NullChoice.Explicit:
                (Pencil reflected, Action<Field> reflect) = NullSpaceTreatment.Reflected(spectrum);
                return (choice, reflected, reflect);
            case NullChoice.Implicit:
                return (choice, spectrum.Projected, null);
            default:
                return (choice, spectrum.Pencil, null);
        }
    }

    private NullChoice ChooseNullTreatment(Exponent exponent)
    {
        if (!spectrum.IsClosed)
        {
            return NullChoice.None;
        }

        if (settings.Zero != NullChoice.Auto)
        {
            return settings.Zero;
        }

        // Without a fractional power the eigenvalue 0 does no harm, and the amount can be put right along any vector.
        bool isHarmless = exponent.Power == 1 && settings.Poles is PoleChoice.Auto or PoleChoice.Polynomial;
        return isHarmless ? NullChoice.Corrected : NullChoice.Implicit;
    }

    /// <summary>
    /// A stiff exponential takes one pole near −10/t (van den Eshof and Hochbruck 2006), which nearby times share.
    /// </summary>
    private (PoleChoice Choice, double Pole) ChoosePoles(Exponent exponent)
    {
        double time = exponent.Time * exponent.Diffusion;
        double reach = spectrum.Pencil is { IsSymmetric: true, Mass: null } ? ShortReach : LongReach;
        return settings.Poles switch
        {
            PoleChoice.Auto when exponent.Power != 1 => (PoleChoice.Equidistributed, 0),
            PoleChoice.Auto when time * spectrum.Highest <= reach => (PoleChoice.Polynomial, 0),
            PoleChoice.Auto => (PoleChoice.ShiftInvert, -10 / Math.Pow(8, Math.Round(Math.Log(time, 8)))),
            PoleChoice.ShiftInvert => (settings.Poles, -Math.Sqrt(spectrum.Lowest * spectrum.Highest)),
            PoleChoice.TimeShift => (settings.Poles, -Math.Min(Math.Pow(time, -2 / exponent.Power), 1e100)),
            _ => (settings.Poles, 0),
        };
    }

    private Func<int, double>? PoleSequence(PoleChoice choice, double pole)
    {
        if (choice == PoleChoice.Polynomial)
        {
            return null;
        }

        if (choice != PoleChoice.Equidistributed)
        {
            return _ => pole;
        }

        double low = 0.99 * spectrum.Lowest;
        double high = 1.01 * spectrum.Highest;
        return j => Poles.Equidistributed(j, low, high);
    }

    /// <param name="removed">The size of the part that the basis does not hold, in its units.</param>
    private Column[] Converge(Func<Complex, Complex>[] functions, double removed, bool isSymmetric)
    {
        int most = settings.Dimension ?? (basis.IsLanczos ? MostLanczosVectors : MostVectors);
        Column[] before = [];
        double smallest = 0;
        for (int count = Math.Min(2, most); ; count = Math.Min(count + Math.Max(2, count / 12), most))
        {
            basis.Grow(count);
            int used = Math.Min(count, basis.Count);
            if (!projections.TryGetValue(used, out ProjectedMatrix? small))
            {
                small = new ProjectedMatrix(basis.Projection(used), isSymmetric);
                projections[used] = small;
            }

            Column[] now = [.. functions.Select(function => small.Apply(function))];

            // The change over what is allowed. A basis that could not grow is invariant, and its result exact.
            double excess = 0;
            if (used == count)
            {
                excess = before.Length == 0 ? double.PositiveInfinity : Enumerable.Range(0, now.Length).Max(Excess);
            }

            largest = Math.Max(largest, used);
            if (used < count || count == most || (excess <= 1 && settings.Dimension is null))
            {
                return excess <= 1 ? now : Unconverged(now, used, excess);
            }

            before = now;
            smallest = small.Smallest;

            // While the slowest modes are still missing, a result may be tiny and wrong twice in a row.
            double Excess(int i)
            {
                double change = (
                    now[i] - Column.Build.Dense(used, j => j < before[i].Count ? before[i][j] : 0)
                ).L2Norm();
                double size = now[i].L2Norm();
                bool isSettled = Math.Abs(small.Smallest - smallest) <= 0.01 * smallest;
                double allowed =
                    settings.Tolerance
                        * Math.Max(size, isSettled ? Math.Max(removed * functions[i](0).Magnitude, 1e-290) : 0)
                    + 4 * (small.Apply(functions[i], isRounded: true) - now[i]).L2Norm();
                return allowed > 0 ? change / allowed : double.PositiveInfinity;
            }
        }
    }

    private Column[] Unconverged(Column[] results, int count, double excess)
    {
        string finding =
            $"With {count} Krylov vectors the result still changes by "
            + $"{Wording.Number(excess * settings.Tolerance, 2)} of its size, above solver.tolerance.";
        if (settings.Dimension is null)
        {
            throw new RunException(
                $"{finding} Use solver.poles = \"equidistributed\", a time.step, or a larger tolerance."
            );
        }

        remarks.Warn("krylov", finding);
        return results;
    }
}
