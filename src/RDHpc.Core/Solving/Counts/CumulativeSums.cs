using RDHpc.Expressions;

namespace RDHpc.Solving.Counts;

/// <summary>For drawing one of several outcomes by inversion.</summary>
internal static class CumulativeSums
{
    /// <summary>a₁, a₁ + a₂, a₁ + a₂ + a₃ and so on.</summary>
    public static Expr[] Of(IEnumerable<Expr> terms)
    {
        List<Expr> sums = [];
        Expr total = 0;
        foreach (Expr term in terms)
        {
            total += term;
            sums.Add(total);
        }

        return [.. sums];
    }
}
