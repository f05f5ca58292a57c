using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Domains.Grids;

/// <summary>1 where the index along an axis has one value, and 0 elsewhere.</summary>
internal sealed record OnPlane(int Axis, long Index) : Symbol
{
    public override Dependence Dependence => Along(Axis) | Dependence.State;
}

/// <summary>Operations on formulas that are written for one point of a grid.</summary>
internal static class Stencils
{
    /// <summary>The same formula for the neighbour some steps along an axis.</summary>
    public static Expr Shift(this Expr formula, int axis, long steps) =>
        formula.Substitute(symbol =>
            symbol switch
            {
                Element element => element.Shift(default(Index3).With(axis, steps)),
                Mapped mapped => mapped with { Offset = mapped.Offset + default(Index3).With(axis, steps) },
                Nonlocal term => term.Map(part => part.Shift(axis, steps)),
                GridIndex index when index.Axis == axis => (Expr)index + steps,
                OnPlane plane when plane.Axis == axis => plane with { Index = plane.Index - steps },
                _ => (Expr?)null,
            }
        );

    /// <summary>How far formulas read along each axis, inside their functionals too.</summary>
    public static Index3 Reach(IEnumerable<Expr> formulas) =>
        HaloPlan.Width(
            formulas
                .AllSymbols<Symbol>()
                .Select(symbol => (symbol as Element)?.Offset ?? (symbol as Mapped)?.Offset ?? default)
        );

    /// <summary>True if each point needs only its neighbours, and no sum over the grid.</summary>
    public static bool AreLocal(IEnumerable<Expr> formulas) => !formulas.Symbols<Functional>().Any();

    /// <summary>The formula with each nonlocal term replaced by its stand-in.</summary>
    public static Expr Localised(this Expr formula) => formula.Substitute(symbol => (symbol as Nonlocal)?.StandIn);

    /// <summary>
    /// Splits a formula into one piece for the interior and one for each wall where it differs, so that the interior
    /// tests nothing. A rare formula stays whole, and tests the index. The pieces go on past periodic ends.
    /// </summary>
    public static List<Piece> Pieces(this Grid grid, Formula formula)
    {
        List<Box> regions = [];
        Box interior = grid.Whole.Grow(Index3.From(axis => grid.Periodic[axis] ? grid.Whole.End[axis] : 0));
        HashSet<OnPlane> planes = formula.OptimiseForSize ? [] : [.. formula.Values.Symbols<OnPlane>()];
        foreach (var side in grid.Walls.Reverse().Where(side => planes.Contains(new(side.Axis, grid.IndexAt(side)))))
        {
            int axis = side.Axis;
            long index = grid.IndexAt(side);
            regions.Add(interior.Intersect(interior.With(axis, index, index + 1)));
            interior = side.IsMax
                ? interior.With(axis, interior.Start[axis], index)
                : interior.With(axis, index + 1, interior.End[axis]);
        }

        return
        [
            .. regions
                .Prepend(interior)
                .Where(region => !region.IsEmpty)
                .Select(region => new Piece(
                    region,
                    formula.Rewrite(
                        Traversal.Rewriter((node, _) => node.Symbol is OnPlane plane ? Within(region, plane) : null)
                    ) with
                    {
                        OptimiseForSize = formula.OptimiseForSize || (region.Size.X == 1 && region != interior),
                    }
                )),
        ];
    }

    private static Expr Within(Box region, OnPlane plane)
    {
        if (plane.Index < region.Start[plane.Axis] || plane.Index >= region.End[plane.Axis])
        {
            return 0;
        }

        if (region.Size[plane.Axis] == 1)
        {
            return 1;
        }

        return Equal(new GridIndex(plane.Axis), plane.Index);
    }
}
