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

/// <summary>Sequences of poles for rational Krylov methods.</summary>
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
        double a = 1;
        double b = complement;
        do
        {
            double ratio = (a - b) / (a + b);
            ratios.Push(ratio > 1e-15 ? ratio : 0);
            double geometricMean = Math.Sqrt(a * b);
            a = (a + b) / 2;
            b = geometricMean;
        } while (ratios.Peek() > 0);

        double angle = Math.ScaleB(share * Math.PI / 2, ratios.Count);
        double before = 0;
        foreach (double ratio in ratios)
        {
            before = angle;
            angle = (angle + Math.Asin(ratio * Math.Sin(angle))) / 2;
        }

        return Math.Cos(angle) / Math.Cos(before - angle);
    }
}
