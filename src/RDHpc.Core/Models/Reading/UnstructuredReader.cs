using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Graphs;
using RDHpc.Models.Meshes;

namespace RDHpc.Models.Reading;

/// <summary>Reads a [domain] that is a mesh or a graph, and what expressions may say of it.</summary>
internal static class UnstructuredReader
{
    /// <summary>Null for any other domain. The axes are the bounding box, or the range of the labels.</summary>
    public static Domain? Read(Setting? domain, string modelPath)
    {
        if (domain?["mesh"] is { } file)
        {
            domain.Only("mesh", "boundary");
            Mesh mesh = DataFile.Read(file, modelPath, "mesh", GmshReader.Read);
            return new(
                [.. Enumerable.Range(0, mesh.Dimensions).Select(axis => Between(mesh.Extent(axis)))],
                file.Location
            )
            {
                Mesh = mesh,
            };
        }

        if (domain?["graph"] is { } edges)
        {
            domain.Only("graph", "weights", "directed", "component");
            var options = new GraphOptions(
                domain["weights"]?.Flag() ?? true,
                domain["directed"]?.Flag(),
                domain["component"]?.Choice("largest", "whole") == "largest"
            );
            Network graph = DataFile.Read(edges, modelPath, options, (path, bytes) =>
                GraphReader.Read(path, bytes, options)
            );
            return new([Between((graph.Labels[0], graph.Labels[^1]))], edges.Location) { Graph = graph };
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

        if (
            table["all"] is null
            && mesh.Classes.FirstOrDefault(groups => !table.Entries.Any(entry => groups.Contains(entry.Key)))
                is { } missed
        )
        {
            throw table.Error(
                $"{table.Path} has no value for {(missed is [var name, ..] ? $"the region '{name}'" : "the cells without a physical name")}. Add one, or all = ... for the rest."
            );
        }

        Setting rest = table["all"] ?? table.Entries[0];
        return table
            .Entries.Where(entry => entry != rest)
            .Aggregate(read(rest), (others, entry) => Formulas.If(new InRegion(entry.Key), read(entry), others));
    }

    public static InputException UnknownName(Setting entry, string kind, IReadOnlyList<string> names) =>
        new(
            entry.KeyLocation,
            $"The mesh has no {kind} with the physical name '{entry.Key}'. "
                + (
                    names.Count == 0
                        ? $"It names no {kind}: add physical groups in Gmsh, or use all."
                        : $"Use {Wording.List(names.Take(20).Append("all"), "or")}."
                )
        );

    /// <summary>The number that stands for a label in quotes.</summary>
    public static double Label(Network? graph, Token quoted)
    {
        string name = quoted.Text[1..^1];
        if (graph is null)
        {
            throw new InputException(quoted.Location, "Quotes in an expression name a node of a graph. Remove them.");
        }

        int node =
            graph.Names is { } names ? Array.IndexOf(names, name)
            : long.TryParse(name, out long label) ? graph.Find(label)
            : -1;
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
