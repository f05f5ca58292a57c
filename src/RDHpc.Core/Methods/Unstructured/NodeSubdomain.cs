using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// The nodes of a mesh or a graph that one rank owns. Their order in memory depends on the ranks, but no result does:
/// matrices, random numbers and files go by the nodes' own numbers.
/// </summary>
internal sealed class NodeSubdomain : Subdomain
{
    private readonly NodeSpace space;
    private readonly HostRows rows;
    private readonly Dictionary<object, Expr> tables = [];

    /// <summary>Collective.</summary>
    public NodeSubdomain(NodeSpace space, Communicator ranks, Device device)
        : this(space, ranks, device, new Partition(new(space.Count, 1, 1), new(ranks.Size, 1, 1))) { }

    private NodeSubdomain(NodeSpace space, Communicator ranks, Device device, Partition shares)
        : base(ranks, new Workspace(device, LayoutOf(shares, ranks.Rank), new Scalars()))
    {
        this.space = space;
        (int[] order, IsSplitByMetis) = NodeOrder.Find(ranks, space.Pattern);
        Owners = IndexMap.Cut(ranks, order, shares);
        rows = new HostRows(Workspace.Layout, space.Model.Species.Count);
        Storage = new NodeStorage(this, space.Shown);
    }

    public IndexMap Owners { get; }

    public bool IsSplitByMetis { get; }

    public override NodeStorage Storage { get; }

    public override Expr PointNumber => Table("number", node => node);

    protected override Expr Ordinal => new GridIndex(0);

    /// <summary>The values at this rank's nodes.</summary>
    public Span<double> this[Field field, int component] => rows[field, component];

    public override string Describe(Index3 point) => $" at {space.Describe(Owners.Order[point.X])}";

    /// <summary>A number for each node, as a formula. Equal keys share it.</summary>
    public Expr Table(object key, Func<int, double> value)
    {
        if (!tables.TryGetValue(key, out Expr? table))
        {
            table = new Port($"nodes {tables.Count}", Dependence.X, Table: new NodeTable(Owners.Order, value))[0];
            tables[key] = table;
        }

        return table;
    }

    /// <summary>A matrix as a map. It is made anew when the parameters in some coefficients have changed.</summary>
    public FieldMap Map(IEnumerable<Expr> coefficients, Func<CsrMatrix> matrix)
    {
        Func<DistributedSparseMatrix> product = CacheByParameters(coefficients, () =>
            new DistributedSparseMatrix(Owners, Owners, matrix().WithoutZeros())
        );
        return new NodeMap((from, to) => product().Apply(this[from, 0], this[to, 0]));
    }

    /// <summary>Keeps something for as long as the parameters in some expressions keep their values.</summary>
    public Func<T> CacheByParameters<T>(IEnumerable<Expr> expressions, Func<T> create)
        where T : class
    {
        Scalar[] parameters = [.. expressions.Symbols<Parameter>().Select(symbol => Scalars[symbol])];
        T? kept = null;
        long keptVersion = -1;
        return () =>
        {
            long version = parameters.Sum(parameter => parameter.Version);
            if (kept is null || version != keptVersion)
            {
                kept = create();
                keptVersion = version;
            }

            return kept;
        };
    }

    public Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Concentration species => RateEquations.State[species.Species],
                NodeNumber number => NumberInFile(number),
                RandomDraw draw => Philox.Draw(draw, PointNumber, step: 0),
                Reduction reduction => space.Translate(this, reduction.Map(Translate)),
                _ => space.Translate(this, symbol),
            }
        );

    private static Layout LayoutOf(Partition shares, int rank) =>
        new(Box.OfSize(shares.Points), shares.BlockOf(rank), new Shape(shares.LargestBlock, Ghosts: default));

    private Expr NumberInFile(NodeNumber number)
    {
        if (number.Count != space.Count)
        {
            throw new InputException(
                number.Location,
                $"This file has {Wording.Count(number.Count, "value")}, but there are {space.Count:N0} nodes. Give one "
                    + "for each, in the order of a frame."
            );
        }

        return PointNumber;
    }

    private sealed record NodeTable(int[] Order, Func<int, double> Value) : IndexTable(0)
    {
        public override double At(long index) => Value(Order[Math.Clamp(index, 0, Order.Length - 1)]);
    }
}

/// <summary>A map that already belongs to its nodes.</summary>
internal sealed record NodeMap(Action<Field, Field> Apply) : FieldMap
{
    public override Action<Field, Field> Bind(Subdomain subdomain) => Apply;
}
