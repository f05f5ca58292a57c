using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Elements;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Sparse;
using RDHpc.Solving;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// Galerkin's method with the full mass matrix. Reactions, sources and wall data are interpolated from the nodes.
/// </summary>
internal sealed class MeshSpace : NodeSpace
{
    private readonly ElementSpace space;
    private readonly BoundaryPatch[] patches;
    private readonly Lazy<Assembler> assembler;
    private readonly Lazy<CsrMatrix> laplacian;
    private readonly DirichletNodes[][] given;

    public MeshSpace(Model model, ElementSpace space)
        : base(model)
    {
        this.space = space;
        patches = BoundaryPatch.Of(space, model.Domain);
        assembler = new(() => new(space));
        laplacian = new(() => assembler.Value.OverCells(new(0, [1, 1, 1], []), new Scalars()));
        given =
        [
            .. model.Species.Select(species =>
                Walls(species)
                    .Where(wall => wall.Key is Dirichlet)
                    .Select(wall => new DirichletNodes(wall.Key.Data, NodesOf(wall)))
                    .ToArray()
            ),
        ];
    }

    public override int Count => space.Count;

    public override CsrMatrix Pattern => Mass;

    public override CsrMatrix Mass => assembler.Value.Mass;

    public override int[] Shown => [.. space.Unknowns];

    public override string Describe(int node) =>
        string.Join(
            ", ",
            Model.Domain.Axes.Select(
                (_, axis) => $"{new Coordinate(axis)} = {Wording.Number(space.PlaceOf(node)[axis])}"
            )
        );

    public override Expr? Translate(NodeSubdomain nodes, Symbol symbol)
    {
        return symbol switch
        {
            Coordinate(var axis) => nodes.Table(symbol, node => space.PlaceOf(node)[axis]),
            InRegion(var name) => Indicator(NodesOf(name)),
            Reduction { Kind: ReductionKind.Integral } sum => Integral(sum.Operand),
            Reduction { Kind: ReductionKind.Mean } sum => Integral(sum.Operand) / assembler.Value.Volumes.Sum(),
            _ => symbol,
        };

        Expr Indicator(HashSet<int> inside) => nodes.Table(symbol, node => inside.Contains(node) ? 1 : 0);

        Expr Integral(Expr operand)
        {
            double[] volumes = assembler.Value.Volumes;
            return new Reduction(ReductionKind.Sum, nodes.Table("volume", node => volumes[node]) * operand);
        }
    }

    public override CsrMatrix Stiffness(Species species, Scalars parameters) =>
        IsPlain(species)
            ? laplacian.Value
            : assembler.Value.OverCells(new(0, species.Diffusion, species.Velocity), parameters);

    public override bool IsSymmetric(Species species) => species.Velocity.All(v => v.IsZero);

    public override IEnumerable<GlobalArray> Geometry(NodeStorage files) => MeshArrays.Of(space, files);

    public override IReadOnlyList<DirichletNodes> DirichletWalls(Species species) => given[species.Index];

    public override IEnumerable<BoundaryCondition> Natural(Species species) =>
        Walls(species).Select(wall => wall.Key).Where(wall => wall is not Dirichlet);

    /// <summary>
    /// A flux is the total. A derivative gives the part by diffusion, and the drift carries off what is there.
    /// </summary>
    public override Expr Inflow(NodeSubdomain nodes, Species species, Func<Expr, Expr> translate)
    {
        Expr conductivity = IsPlain(species)
            ? 1
            : Sum(species.Diffusion.Select((d, axis) => d * Square(new Normal(axis))));
        Expr outflow = Sum(species.Velocity.Select((v, axis) => v * new Normal(axis)));
        return Sum(
            Walls(species)
                .Select(wall =>
                    wall.Key switch
                    {
                        Flux => Over(wall, 1, translate(wall.Key.Data)),
                        DerivativeCondition => Over(wall, conductivity, translate(Factor(species) * wall.Key.Data))
                            - Over(wall, outflow, translate(species.Symbol)),
                        _ => 0,
                    }
                )
        );

        Expr Over(IEnumerable<BoundaryPatch> faces, Expr weight, Expr values) =>
            weight.IsZero
                ? 0
                : nodes.Map([weight], () => assembler.Value.OverFaces(faces, new(weight), nodes.Scalars)).Of(values);
    }

    /// <summary>Each region interpolates its own rate, so a jump between two is met exactly.</summary>
    public override Expr RegionalLoad(NodeSubdomain nodes, Expr rate, Func<Expr, Expr> translate)
    {
        InRegion[] asked = [.. new[] { rate }.Symbols<InRegion>()];
        return Sum(
            from names in space.Mesh.Classes
            let inside = Product(asked.Select(region => names.Contains(region.Name) ? (Expr)region : 1 - (Expr)region))
            group inside by translate(
                rate.Substitute(symbol =>
                    symbol is InRegion region ? (Expr)(names.Contains(region.Name) ? 1 : 0) : null
                )
            ) into alike
            select nodes
                .Map([], () => assembler.Value.OverCells(new(Sum(alike.Distinct())), nodes.Scalars))
                .Of(alike.Key)
        );
    }

    public override Func<double[]> Observer(NodeSubdomain nodes)
    {
        var measurements = new MeshMeasurements(space, nodes.Ranks, nodes.Scalars, Model.Observables);
        var gather = new GhostExchange(
            nodes.Owners,
            [.. Enumerable.Range(0, Model.Observables.Count == 0 ? 0 : Count)]
        );
        double[][] species = [.. Model.Species.Select(_ => new double[Count])];
        return () =>
        {
            Field solution = nodes.Workspace[RateEquations.State].Field;
            for (int k = 0; k < species.Length; k++)
            {
                gather.Fetch(nodes[solution, k], species[k]);
            }

            return measurements.Take(species);
        };
    }

    /// <summary>Named ones come last, so that they win in corners.</summary>
    private IEnumerable<IGrouping<BoundaryCondition, BoundaryPatch>> Walls(Species species) =>
        from patch in species.Moves() ? patches : []
        let condition = patch.ConditionOf(species, Model.Domain.Dimensions)
        where condition is not null
        orderby condition.IsNamed, condition.IsNamed ? patch.Names.Max() : patch.Side?.Index ?? -1
        group patch by condition;

    private HashSet<int> NodesOf(IEnumerable<BoundaryPatch> faces) =>
        [
            .. from patch in faces
            let nodes = patch.Block.Reference.NodesOf(patch.Face)
            from cell in patch.Cells
            from node in nodes
            select space.Unknowns[patch.Block[cell][node]],
        ];

    private HashSet<int> NodesOf(string region) =>
        [
            .. from block in space.Blocks
            from node in Enumerable.Range(0, block.Points.Length)
            where space.Mesh.Classes[block.Cells.Classes[node / block.Reference.Nodes.Length]].Contains(region)
            select space.Unknowns[block.Points[node]],
        ];
}
