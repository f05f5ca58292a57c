using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

/// <summary>A soft wall on one side of the box.</summary>
/// <param name="Charge">Per area.</param>
/// <param name="Velocity">That which its friction drags the fluid towards.</param>
internal sealed record SoftWall(Side Side, Expr Charge, Expr Friction, IReadOnlyList<Expr> Velocity, Section Section);
