namespace RDHpc.Numerics;

/// <summary>
/// Functions that keep all their digits near 0. The runtime's cancel there, and MathNet's series stop at about 1e-9.
/// </summary>
internal static class NearZero
{
    /// <summary>exp(x) − 1</summary>
    public static double Expm1(double x) => Math.Abs(x) > 1 ? Math.Exp(x) - 1 : 2 * Math.Exp(x / 2) * Math.Sinh(x / 2);

    /// <summary>log(1 + x)</summary>
    public static double Log1p(double x) => Math.Abs(x) > 0.5 ? Math.Log(1 + x) : 2 * Math.Atanh(x / (2 + x));
}
