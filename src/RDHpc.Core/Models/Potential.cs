using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>The energy of two particles, which is 0 from the cutoff on.</summary>
/// <param name="Energy">An expression of <see cref="Distance"/> and parameters.</param>
internal sealed record Potential(
    Concentration First,
    Concentration Second,
    Expr Energy,
    double Cutoff,
    Section Section
);
