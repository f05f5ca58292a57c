using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Graphs;
using RDHpc.Models.Keys;
using RDHpc.Models.Meshes;

namespace RDHpc.Models.Reading;

/// <summary>Reads a [domain] that is a mesh or a graph, and what expressions may say of it.</summary>
internal static class UnstructuredReader
{
    /// <summary>Null for any other domain. The axes are the bounding box, or the range of the labels.</summary>
    public static Domain? Read(Section root, string modelPath)
    {
        if (root.SettingOf(DomainKeys.Mesh) is { } meshFile)
        {
            root.Open(root.SettingOf(ModelKeys.Domain)!, DomainKeys.OfMesh);
            Mesh mesh = DataFile.Read(meshFile, modelPath, "mesh", GmshReader.Read);
            DomainAxis[] axes = [.. Enumerable.Range(0, mesh.Dimensions).Select(axis => Between(mesh.Extent(axis)))];
            return new Domain(axes, meshFile.Location) { Mesh = mesh };
        }

        if (root.SettingOf(DomainKeys.Graph) is { } graphFile)
        {
            Section domain = root.Open(root.SettingOf(ModelKeys.Domain)!, DomainKeys.OfGraph);
            var options = new GraphOptions(
                domain.Get(DomainKeys.Weights),
                domain.Find(DomainKeys.Directed)?.Value,
                domain.Get(DomainKeys.Component) == "largest"
            );
            Network graph = DataFile.Read(graphFile, modelPath, options, (path, bytes) =>
                GraphReader.Read(path, bytes, options)
            );
            return new Domain([Between((graph.Labels[0], graph.Labels[^1]))], graphFile.Location) { Graph = graph };
        }

        return null;

        static DomainAxis Between((double Min, double Max) ends) =>
            new(ends.Min, ends.Max, 1, Centering.Node, Periodic: false);
    }

    /// <summary>
    /// A table of values by physical name, in which "all" is that of the other cells. A later name wins.
    /// </summary>
    public static Expr ByRegion(Mesh mesh, Setting table, Func<Setting, Expr> read)
    {
        string[] names = [.. mesh.RegionNames];
        if (table.Entries.FirstOrDefault(entry => !names.Contains(entry.Key) && !entry.Is("all")) is { } unknown)
        {
            throw UnknownName(unknown, "region", names);
        }

        string[]? missed = mesh.Classes.FirstOrDefault(groups =>
            !table.Entries.Any(entry => groups.Contains(entry.Key))
        );
        if (table["all"] is null && missed is not null)
        {
            string cells = missed.Length > 0 ? $"the region '{missed[0]}'" : "the cells without a physical name";
            throw table.Error($"{table.Path} has no value for {cells}. Add one, or all = ... for the rest.");
        }

        Setting rest = table["all"] ?? table.Entries[0];
        return table
            .Entries.Where(entry => entry != rest)
            .Aggregate(read(rest), (others, entry) => Formulas.If(new InRegion(entry.Key), read(entry), others));
    }

    public static InputException UnknownName(Setting entry, string kind, IReadOnlyList<string> names)
    {
        string mend =
            names.Count == 0
                ? $"It names no {kind}: add physical groups in Gmsh, or use all."
                : $"Use {Wording.List(names.Take(20).Append("all"), "or")}.";
        return new(entry.KeyLocation, $"The mesh has no {kind} with the physical name '{entry.Key}'. {mend}");
    }

    /// <summary>The number that stands for a label in quotes.</summary>
    public static double Label(Network? graph, Token quoted)
    {
        string name = quoted.Text[1..^1];
        if (graph is null)
        {
            throw new InputException(quoted.Location, "Quotes in an expression name a node of a graph. Remove them.");
        }

        int node = -1;
        if (graph.Names is not null)
        {
            node = Array.IndexOf(graph.Names, name);
        }
        else if (long.TryParse(name, out long label))
        {
            node = graph.Find(label);
        }

        if (node >= 0)
        {
            return graph.Labels[node];
        }

        throw new InputException(
            quoted.Location,
            $"The graph, or the part of it that is kept, has no node '{name}'. Use one of its labels."
        );
    }
}
