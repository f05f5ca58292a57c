using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// One rank's nodes, as a block of a line on which the grids' kernels and steppers work. The order along it depends on
/// the ranks, but no result does: matrices, random numbers and files go by the nodes' own numbers.
/// </summary>
internal sealed class NodeBlock
{
    private readonly NodeSpace space;
    private readonly HostRows rows;
    private readonly Dictionary<object, Expr> tables = [];

    /// <summary>Collective.</summary>
    public NodeBlock(NodeSpace space, Communicator ranks, Device device)
    {
        (int[] order, IsSplitByMetis) = NodeOrder.Find(ranks, space.Pattern);
        var line = new Grid(
            new Domain([new(0, space.Count, space.Count, Centering.Cell, Periodic: true)], space.Model.Domain.Location)
        )
        {
            Naming = index => space.Describe(order[index]),
        };
        var partition = new Partition(line.Whole.Size, new(ranks.Size, 1, 1));
        Block = new GridBlock(
            line,
            partition,
            new Shape(partition.LargestBlock, default),
            ranks,
            device,
            new Scalars()
        );
        Block.Workspace.Allocate(RateEquations.State, space.Model.Species.Count);
        this.space = space;
        Owners = Ownership.Cut(ranks, order, partition);
        rows = new HostRows(Block.Workspace.Layout, 2 * space.Model.Species.Count);
    }

    public GridBlock Block { get; }

    public Ownership Owners { get; }

    public bool IsSplitByMetis { get; }

    public Span<double> this[Field field, int component] => rows[field, component];

    /// <summary>A number for each node, as a formula. Equal keys share it.</summary>
    public Expr Table(object key, Func<int, double> value) =>
        tables.GetValueOrDefault(key)
        ?? (tables[key] = new Port($"nodes {tables.Count}", Dependence.X, Table: new ByNode(Owners.Order, value))[0]);

    /// <summary>A matrix as a map. It is made anew when the parameters in some coefficients have changed.</summary>
    public GridMap Map(IEnumerable<Expr> coefficients, Func<CsrMatrix> matrix)
    {
        Func<SparseProduct> product = Follow(coefficients, () =>
            new SparseProduct(Owners, Owners, matrix().WithoutZeros())
        );
        return new NodeMap((from, to) => product().Apply(this[from, 0], this[to, 0]));
    }

    /// <summary>Keeps something for as long as the parameters in some expressions keep their values.</summary>
    public Func<T> Follow<T>(IEnumerable<Expr> expressions, Func<T> create)
        where T : class
    {
        Scalar[] parameters = [.. expressions.Symbols<Parameter>().Select(symbol => Block.Scalars[symbol])];
        T? kept = null;
        long version = -1;
        return () =>
        {
            long now = parameters.Sum(parameter => parameter.Version);
            kept = now == version ? kept! : create();
            version = now;
            return kept;
        };
    }

    public Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Concentration species => RateEquations.State[species.Species],
                NodeNumber number => number.Count == space.Count
                    ? Table("number", node => node)
                    : throw new InputException(
                        number.Location,
                        $"This file has {Wording.Count(number.Count, "value")}, but there are {space.Count:N0} nodes. Give one for each, in the order of a frame."
                    ),
                RandomDraw draw => Philox.Draw(draw, Table("number", node => node), step: 0),
                _ => space.Translate(this, symbol is Reduction reduction ? reduction.Map(Translate) : symbol),
            }
        );

    private sealed record ByNode(int[] Order, Func<int, double> Value) : IndexTable(0)
    {
        public override double At(long index) => Value(Order[Math.Clamp(index, 0, Order.Length - 1)]);
    }
}

/// <summary>A map that already belongs to a block.</summary>
internal sealed record NodeMap(Action<Field, Field> Apply) : GridMap
{
    public override Action<Field, Field> Bind(GridBlock block) => Apply;
}
