namespace RDHpc.Runs.Ensembles;

/// <summary>Sobol's sequence, with the direction numbers of Joe and Kuo (2008).</summary>
internal static class Sobol
{
    private const int Bits = 32;

    // For each dimension after the first: a primitive polynomial's coefficients as bits, then m₁, m₂, …
    // csharpier-ignore
    private static readonly uint[][] Seeds =
    [
        [3, 1], [7, 1, 3], [11, 1, 3, 1], [13, 1, 1, 1], [19, 1, 1, 3, 3], [25, 1, 3, 5, 13], [37, 1, 1, 5, 5, 17],
        [41, 1, 1, 5, 5, 5], [47, 1, 1, 7, 11, 19], [55, 1, 1, 5, 1, 1], [59, 1, 1, 1, 3, 11], [61, 1, 3, 5, 5, 31],
        [67, 1, 3, 3, 9, 7, 49], [91, 1, 1, 1, 15, 21, 21], [97, 1, 3, 1, 13, 27, 49], [103, 1, 1, 1, 15, 7, 5],
        [109, 1, 3, 1, 15, 13, 25], [115, 1, 1, 5, 5, 19, 61], [131, 1, 3, 7, 11, 23, 15, 103],
        [137, 1, 3, 7, 13, 13, 15, 69], [143, 1, 1, 3, 13, 7, 35, 63], [145, 1, 3, 5, 9, 1, 25, 53],
        [157, 1, 3, 1, 13, 9, 35, 107], [167, 1, 3, 1, 5, 27, 61, 31], [171, 1, 1, 5, 11, 19, 41, 61],
        [185, 1, 3, 5, 3, 3, 13, 69], [191, 1, 1, 7, 13, 1, 19, 1], [193, 1, 3, 7, 5, 13, 19, 59],
        [203, 1, 1, 3, 9, 25, 29, 41], [211, 1, 3, 5, 13, 23, 1, 55], [213, 1, 3, 7, 3, 13, 59, 17],
    ];

    private static readonly uint[][] Directions =
    [
        [.. Enumerable.Range(1, Bits).Select(k => 1u << (Bits - k))],
        .. Seeds.Select(Extend),
    ];

    public static int Dimensions => Directions.Length;

    /// <summary>One coordinate of a point, in units of 2⁻³².</summary>
    public static uint Point(uint index, int dimension)
    {
        uint point = 0;
        for (int bit = 0; index != 0; bit++, index >>= 1)
        {
            point ^= (index & 1) * Directions[dimension][bit];
        }

        return point;
    }

    /// <summary>vₖ = a₁vₖ₋₁ ⊕ … ⊕ aₛ₋₁vₖ₋ₛ₊₁ ⊕ vₖ₋ₛ ⊕ vₖ₋ₛ/2ˢ, for a polynomial of degree s.</summary>
    private static uint[] Extend(uint[] seed)
    {
        int degree = seed.Length - 1;
        uint[] v = new uint[Bits];
        for (int k = 0; k < Bits; k++)
        {
            v[k] = k < degree ? seed[k + 1] << (Bits - 1 - k) : v[k - degree] >> degree;
            for (int back = 1; k >= degree && back <= degree; back++)
            {
                v[k] ^= ((seed[0] >> (degree - back)) & 1) * v[k - back];
            }
        }

        return v;
    }
}
