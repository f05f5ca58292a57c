using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models;

/// <summary>The energy of two particles, which is 0 from the cutoff on.</summary>
/// <param name="Energy">An expression of <see cref="Distance"/> and parameters.</param>
internal sealed record Potential(
    Concentration First,
    Concentration Second,
    Expr Energy,
    double Cutoff,
    Setting Settings
)
{
    public static Symbol Distance { get; } = new PairDistance();

    private sealed record PairDistance : Symbol
    {
        public override Dependence Dependence => Dependence.X;

        public override string ToString() => "r";
    }
}
