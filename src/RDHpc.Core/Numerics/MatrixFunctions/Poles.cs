namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>The choices of Benzi and Simunec (2022).</summary>
internal enum PoleChoice
{
    Auto,
    Polynomial,

    /// <summary>One pole at minus the geometric mean of the spectrum's ends.</summary>
    ShiftInvert,

    /// <summary>One pole at −t^(−2/α).</summary>
    TimeShift,
    Equidistributed,
}

internal static class Poles
{
    /// <summary>
    /// Number j of a nested sequence that is as good as Zolotarev's on an interval: −b·dn((1 − frac(j/√2))K).
    /// </summary>
    public static double Equidistributed(int j, double low, double high) =>
        -high * Dn(1 - j / Math.Sqrt(2) % 1, low / high);

    /// <summary>
    /// Jacobi's dn at a share of the quarter period, by the arithmetic-geometric mean. It starts from the complementary
    /// modulus, since the parameter itself may round to 1.
    /// </summary>
    private static double Dn(double share, double complement)
    {
        if (share > 0.5)
        {
            return complement / Dn(1 - share, complement);
        }

        Stack<double> ratios = [];
        for (
            (double a, double b) = (1, complement);
            ratios.Count == 0 || ratios.Peek() > 1e-16;
            (a, b) = ((a + b) / 2, Math.Sqrt(a * b))
        )
        {
            ratios.Push((a - b) / (a + b) is > 1e-15 and var ratio ? ratio : 0);
        }

        double angle = Math.ScaleB(share * Math.PI / 2, ratios.Count);
        double before = 0;
        foreach (double ratio in ratios)
        {
            (angle, before) = ((angle + Math.Asin(ratio * Math.Sin(angle))) / 2, angle);
        }

        return Math.Cos(angle) / Math.Cos(before - angle);
    }
}
