using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// The phases exp(−2πi·row·column/(rows·columns)) that join transforms down the columns and along the rows into one.
/// Each is the product of two from short tables, which stay in the cache.
/// </summary>
internal sealed unsafe class Twiddles(long rows, long columns)
{
    private const int Fine = 32;

    private readonly Dictionary<long, Complex[]> tables = [];

    /// <summary>Turns one row in place, or turns it back. The number of columns is a multiple of 32.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double* values, long row, bool back)
    {
        Vector256<double> conjugate = back ? Vector256.Create(0.0, -0.0, 0.0, -0.0) : default;
        if (!tables.TryGetValue(row, out Complex[]? table))
        {
            table = Table(row);
            tables[row] = table;
        }

        fixed (Complex* fine = table)
        {
            for (long block = 0; block < columns / Fine; block++)
            {
                var coarse = Vector256.Create(Vector128.Load((double*)(fine + Fine + block)));
                for (int i = 0; i < Fine; i += 2, values += 4)
                {
                    Vector256<double> phase =
                        HalfLengthRealFft.Product(coarse, Vector256.Load((double*)(fine + i))) ^ conjugate;
                    HalfLengthRealFft.Product(phase, Vector256.Load(values)).Store(values);
                }
            }
        }
    }

    private Complex[] Table(long row) =>
        [
            .. Enumerable
                .Range(0, Fine)
                .Concat(Enumerable.Range(0, (int)(columns / Fine)).Select(block => block * Fine))
                .Select(column => -2.0 * row * column / (rows * columns))
                .Select(halfTurns => new Complex(double.CosPi(halfTurns), double.SinPi(halfTurns))),
        ];
}
