using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.Polynomials;

/// <summary>
/// Inverts shift + Σ gain·D·A for each species, with the means of its coefficients, in the eigenvectors of each axis' A
/// (Lynch, Rice and Thomas 1964).
/// </summary>
internal static class FastDiagonalisation
{
    public static IPreconditioner Create(
        PolynomialSpace space,
        GridBlock block,
        NonlinearSystem system,
        Func<int, Expr> gainOf
    )
    {
        Grid grid = space.Grid;
        return new FormulaPreconditioner(block, $"{system.Components[0]}", hold =>
            system.Components.Select((k, row) => Inverse(space.Model.Species[k], row, hold))
        );

        Expr Inverse(Species species, int row, Func<Expr, RuntimeScalar> hold)
        {
            // A nonlocal term is one symbol, so this slope is that of all the others.
            Expr shift = system.Residuals[row].Partial(State[species.Index]) / grid.Weight;
            Expr values = LinearMaps.Input[row] / grid.Weight;
            if (species.Diffusion.All(d => d.IsZero))
            {
                return values / If(IsFinite(1 / shift), shift, 1);
            }

            Expr eigenvalue =
                hold(Max(Mean(If(system.IsDirichlet[row], 1, shift)), 1))
                + Sum(
                    grid.Axes.Select(axis =>
                        hold(gainOf(species.Index) * Mean(Abs(space.Translate(species.Diffusion[axis]))))
                        * space[species, axis].Apply(LineMatrix.Decay, 1)
                    )
                );
            return Change(LineMatrix.FromModes, Change(LineMatrix.ToModes, values) / eigenvalue)
                + If(system.IsDirichlet[row], values, 0);

            Expr Change(LineMatrix basis, Expr operand) =>
                grid.Axes.Aggregate(operand, (inner, axis) => space[species, axis].Apply(basis, inner));
        }

        static Expr Mean(Expr value) =>
            value.DependsOn(Dependence.Space)
                ? new Reduction(ReductionKind.Mean, If(IsFinite(value), value, 0))
                : value;
    }
}
