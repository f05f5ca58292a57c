namespace RDHpc.Numerics.Transforms;

/// <summary>What is done to the lines of each component along one axis, and what undoes it.</summary>
/// <param name="Modes">The values in a transformed line, each of <paramref name="Parts"/> doubles.</param>
internal sealed unsafe record AxisTransform(
    int Axis,
    long Modes,
    int Parts,
    LineTransform[] Forward,
    LineTransform[] Inverse
)
{
    /// <summary>For the rows of a plane that is one long line, as the last axis to be transformed.</summary>
    public Twiddles? Twiddles { get; init; }

    /// <summary>Only copies real lines.</summary>
    public static AxisTransform None(int axis, long points, long copied, int components)
    {
        LineTransform[] copy = [.. Enumerable.Repeat<LineTransform>(Copy, components)];
        return new(axis, points, 1, copy, copy);

        void Copy(double* from, double* to) => new Span<double>(from, (int)copied).CopyTo(new(to, (int)copied));
    }

    /// <summary>The Fourier transform of one component, after zeros have filled each line up to a period.</summary>
    public static AxisTransform Padded(int axis, LineTransforms library, int points, int period, bool isReal)
    {
        (LineTransform forward, LineTransform inverse) = Fourier(library, period, isReal);
        int used = isReal ? points : 2 * points;
        int whole = isReal ? period : 2 * period;
        double* line = library.Buffer(whole);
        return new(
            axis,
            isReal ? period / 2 + 1 : period,
            2,
            [used == whole ? forward : Pad],
            [used == whole ? inverse : Cut]
        );

        void Pad(double* from, double* to)
        {
            new Span<double>(from, used).CopyTo(new(line, used));
            new Span<double>(line + used, whole - used).Clear();
            forward(line, to);
        }

        void Cut(double* from, double* to)
        {
            inverse(from, line);
            new Span<double>(line, used).CopyTo(new(to, used));
        }
    }

    /// <summary>The first periodic axis makes the values complex, and keeps half of its modes.</summary>
    /// <param name="bases">For each component, that of each axis.</param>
    public static List<AxisTransform> ToSpectrum(LineTransforms library, IReadOnlyList<TrigonometricBasis[]> bases)
    {
        List<AxisTransform> all = [];
        for (int axis = 0; axis < bases[0].Length; axis++)
        {
            all.Add(Along(axis, library, [.. bases.Select(axes => axes[axis])], axis == 0 ? 1 : all[^1].Parts));
        }

        return all;
    }

    private static (LineTransform, LineTransform) Fourier(LineTransforms library, int period, bool isReal) =>
        isReal
            ? (library.PlanReal(period, forward: true), library.PlanReal(period, forward: false))
            : (library.Plan(Wave.Forward, period), library.Plan(Wave.Backward, period));

    /// <param name="bases">One for each component.</param>
    public static AxisTransform Along(int axis, LineTransforms library, TrigonometricBasis[] bases, int parts)
    {
        int points = (int)bases[0].Axis.Points;
        bool periodic = bases[0].Axis.Periodic;
        var plans = bases.Distinct().ToDictionary(basis => basis, Plan);
        return new(
            axis,
            periodic && parts == 1 ? points / 2 + 1 : points,
            periodic ? 2 : parts,
            [.. bases.Select(basis => plans[basis].Forward)],
            [.. bases.Select(basis => plans[basis].Inverse)]
        );

        (LineTransform Forward, LineTransform Inverse) Plan(TrigonometricBasis basis)
        {
            if (periodic)
            {
                return Fourier(library, points, isReal: parts == 1);
            }

            if (!basis.Axis.HasWallNodes && basis.IsDirichletBelow == basis.IsDirichletAbove)
            {
                var series = new CellCentredDct(library, points, parts, isSine: basis.IsDirichletBelow);
                return (series.Forward, series.Inverse);
            }

            return (WithWalls(basis, basis.Forward), WithWalls(basis, basis.Inverse));
        }

        // Nodes that are held at 0 have no mode.
        LineTransform WithWalls(TrigonometricBasis basis, TrigonometricTransform transform)
        {
            LineTransform? inner = basis.Count == 0 ? null : library.Plan(transform, parts, basis.First);
            return (from, to) =>
            {
                for (int part = 0; part < parts; part++)
                {
                    to[part] = 0;
                    to[(points - 1) * parts + part] = 0;
                }

                inner?.Invoke(from, to);
            };
        }
    }
}
