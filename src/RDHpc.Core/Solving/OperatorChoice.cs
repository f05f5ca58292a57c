using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Solving;

/// <summary>Which methods have which fractional operator.</summary>
internal static class OperatorChoice
{
    /// <summary>The first is the default.</summary>
    public static string[] MethodsFor(OperatorKind kind) =>
        kind switch
        {
            OperatorKind.Spectral => ["spectral", "finite-element"],
            OperatorKind.Caputo => ["green", "grunwald"],
            OperatorKind.RiemannLiouville => ["green", "grunwald", "mixed-galerkin"],
            OperatorKind.CaputoFabrizio => ["finite-difference"],
            OperatorKind.Riesz => ["legendre", "grunwald"],
            _ => ["legendre"],
        };

    public static bool IsFractional(this Species species) =>
        species.Operator.Kind != OperatorKind.Spectral || species.Order.Any(order => order != Expr.Constant(2));

    /// <summary>Refuses an operator that a method lacks. Ordinary diffusion always passes.</summary>
    public static void Require(Species species, string method, IReadOnlyCollection<OperatorKind> offered)
    {
        OperatorKind kind = species.Operator.Kind;
        if (species.IsFractional() && !offered.Contains(kind))
        {
            throw new InputException(
                species.LocationOf(species.Settings["operator"] is null ? "order" : "operator"),
                $"The method {method} cannot honour {species.Settings.Path}.order with the operator {Wording.Kebab(kind)}. Either set solver.method to "
                    + $"{Wording.List(MethodsFor(kind), "or")}, or operator to {Wording.List(offered.Select(other => Wording.Kebab(other)), "or")}."
            );
        }

        if (kind == OperatorKind.Spectral && species.Settings["sides"] is { } sides)
        {
            throw sides.Error("Only a one-sided derivative has sides. Set operator to riemann-liouville or caputo.");
        }
    }
}
