using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>The first of two surfaces is moved until it is so far from the second.</summary>
/// <param name="Part">A condition on place for the balls that move, and for where the gap is measured.</param>
internal sealed record Contact(int First, int Second, double Gap, Expr Part, Section Section);
