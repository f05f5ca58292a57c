using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Graphs;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Sparse;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Unstructured;

/// <summary>
/// A graph, where matter leaves a node along each arc at the rate of its weight (Benzi and Simunec 2022).
/// </summary>
internal sealed class GraphSpace : NodeSpace
{
    // Frames hold the arcs of a graph that is small enough to draw.
    private const int MostDrawnArcs = 20_000;

    private readonly Network graph;
    private readonly CsrMatrix laplacian;

    public GraphSpace(Model model, Remarks remarks)
        : base(model)
    {
        graph = model.Domain.Graph!;
        foreach (string note in graph.Notes)
        {
            remarks.Note(note);
        }

        RefuseUnknownNodes();
        var leaving = new CsrMatrix(Count, graph.Starts, graph.Targets, graph.Weights);
        CsrMatrix arriving = graph.IsSymmetric ? leaving : leaving.Transposed();
        laplacian = Build(withLeaving: false);
        Pattern = graph.IsSymmetric ? laplacian : Build(withLeaving: true);

        CsrMatrix Build(bool withLeaving)
        {
            var rows = new CsrMatrix.Builder(Count);
            for (int node = 0; node < Count; node++)
            {
                rows.AddRow(arriving, node, -1);
                rows.Add(node, graph.Weights[leaving.Row(node)].Sum());
                if (withLeaving)
                {
                    rows.AddRow(leaving, node, 0);
                }

                rows.EndRow();
            }

            return rows.Build();
        }
    }

    public override int Count => graph.Count;

    public override CsrMatrix Pattern { get; }

    public override string Describe(int node) => $"node {graph.NameOf(node)}";

    public override Expr? Translate(NodeSubdomain nodes, Symbol symbol) =>
        symbol switch
        {
            NodeLabel => nodes.Table(symbol, node => graph.Labels[node]),
            Reduction { Kind: ReductionKind.At } probe => ValueAtLabel(nodes, probe),
            _ => symbol,
        };

    public override CsrMatrix Stiffness(Species species, Scalars parameters) => laplacian;

    public override bool IsSymmetric(Species species) => graph.IsSymmetric;

    public override IEnumerable<GlobalArray> Geometry(NodeStorage files)
    {
        GlobalArray labels = files.List("graph/labels", Count, 1, node => graph.Labels[node]);
        if (graph.Names is null)
        {
            yield return labels with
            {
                IsInteger = true,
            };
        }
        else
        {
            yield return labels with
            {
                Texts = graph.Names,
                Owned = default,
            };
        }

        if (graph.Targets.Length <= MostDrawnArcs)
        {
            yield return files.List("graph/arcs", graph.Targets.Length, 2, End) with
            {
                IsInteger = true,
            };
        }
    }

    /// <summary>It is 0/0 if no node has the label.</summary>
    private static Expr ValueAtLabel(NodeSubdomain nodes, Reduction probe)
    {
        Expr isThere = If(Equal(nodes.Translate(new NodeLabel()), probe.X!), 1, 0);
        Expr sum = new Reduction(ReductionKind.Sum, If(isThere, probe.Operand, 0));
        return sum / new Reduction(ReductionKind.Sum, isThere);
    }

    /// <summary>The nodes at which the arcs start and end, in turns.</summary>
    private double End(long place)
    {
        if (place % 2 == 1)
        {
            return graph.Targets[place / 2];
        }

        int found = Array.BinarySearch(graph.Starts, (int)(place / 2));
        return found >= 0 ? found : ~found - 1;
    }

    private void RefuseUnknownNodes()
    {
        IEnumerable<(Expr, Location)> expressions = Model
            .Observables.Select(one => (one.Value, one.Location))
            .Concat(Model.Species.Select(one => (Model.LocalRate(one), one.LocationOf(Source.Key))));
        foreach ((Expr value, Location location) in expressions)
        {
            IEnumerable<Reduction> fixedProbes = new[] { value }
                .AllSymbols<Reduction>()
                .Where(one => one.X?.DependsOn(~Dependence.Parameters) == false);
            foreach (Reduction probe in fixedProbes)
            {
                double label = Model.LeastValue(probe.X!);
                if (graph.Find(label) < 0)
                {
                    throw new InputException(
                        location,
                        $"The graph, or the part of it that is kept, has no node {label}. Use one of its labels."
                    );
                }
            }
        }
    }
}
