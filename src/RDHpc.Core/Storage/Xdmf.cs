using System.Security;
using RDHpc.Diagnostics;

namespace RDHpc.Storage;

/// <summary>
/// Describes a series of frames on a rectilinear grid or a mesh, with any particles and membranes, for ParaView and
/// VisIt.
/// </summary>
internal static class Xdmf
{
    private const string Head = """
        <?xml version="1.0" encoding="utf-8"?>
        <Xdmf Version="2.0">
          <Information Name="format_version" Value="1"/>
          <Domain>
            <Grid Name="frames" GridType="Collection" CollectionType="Temporal">

        """;

    private const string Tail = """
            </Grid>
          </Domain>
        </Xdmf>

        """;

    private const string Doubles = "NumberType=\"Float\" Precision=\"8\"";
    private const string Integers = "NumberType=\"Int\" Precision=\"8\"";

    public static void Start(string path, IEnumerable<string> frames) =>
        Disk.WriteText(path, Head + string.Concat(frames) + Tail);

    public static void Append(string path, string frame) => Disk.ReplaceEnd(path, Tail, frame + Tail);

    /// <summary>Every grid is given three axes: readers disagree on which plane holds a grid of two.</summary>
    /// <param name="file">The frame's path from the XDMF file.</param>
    public static string Frame(
        string file,
        double time,
        IReadOnlyList<GlobalArray> arrays,
        IReadOnlyList<GlobalArray> particles
    )
    {
        ILookup<string, GlobalArray> groups = arrays.ToLookup(array => array.Path.Split('/')[0]);
        GlobalArray first = groups["fields"].First();
        string shape = groups.Contains("mesh")
            ? $"{first.Points.X}"
            : $"{first.Points.Z} {first.Points.Y} {first.Points.X}";
        string[] lines =
        [
            $"<Grid Name=\"{Path.GetFileNameWithoutExtension(file)}\" GridType=\"Uniform\">",
            $"  <Time Value=\"{Wording.Tidy(time)}\"/>",
            .. groups.Contains("mesh") ? Cells() : Axes(),
            .. groups["fields"]
                .Concat(groups["sd"])
                .Concat(groups["se"])
                .Where(field => field.Points == first.Points)
                .Select(field =>
                    $"  <Attribute Name=\"{SecurityElement.Escape(Label(field))}\" AttributeType=\"Scalar\" Center=\"Node\">"
                    + $"{Data(shape, field)}</Attribute>"
                ),
            "</Grid>",
        ];
        if (particles.Count > 0 || groups.Contains("surfaces"))
        {
            IEnumerable<string> clouds = particles
                .GroupBy(array => array.Path.Split('/')[1])
                .OrderBy(species => species.Key, StringComparer.Ordinal)
                .SelectMany(Cloud)
                .Concat(groups["surfaces"].Chunk(2).SelectMany(pair => Membrane(pair[0], pair[1])));
            lines =
            [
                lines[0].Replace("\"Uniform\"", "\"Collection\" CollectionType=\"Spatial\""),
                lines[1],
                "<Grid Name=\"fields\" GridType=\"Uniform\">",
                .. lines[2..],
                .. clouds,
                "</Grid>",
            ];
        }

        return string.Concat(lines.Select(line => $"      {line}\n"));

        string[] Axes() =>
            [
                $"  <Topology TopologyType=\"3DRectMesh\" Dimensions=\"{shape}\"/>",
                "  <Geometry GeometryType=\"VXVYVZ\">",
                .. groups["grid"]
                    .Select(axis => Data($"{axis.Points.X}", axis))
                    .Concat(Enumerable.Repeat($"<DataItem Dimensions=\"1\" {Doubles} Format=\"XML\">0</DataItem>", 3))
                    .Take(3)
                    .Select(axis => $"    {axis}"),
                "  </Geometry>",
            ];

        // Linear cells of one shape are drawn as they are. Others come with a list of linear pieces.
        string[] Cells()
        {
            GlobalArray drawn = groups["mesh"].FirstOrDefault(array => array.Name == "drawing")
                ?? groups["mesh"].Single(array => array.Name.StartsWith("cells/", StringComparison.Ordinal));
            string kind = drawn.Name switch
            {
                "drawing" => "\"Mixed\"",
                "cells/line" => "\"Polyline\" NodesPerElement=\"2\"",
                _ => $"\"{drawn.Name["cells/".Length..]}\"",
            };
            string size = drawn.Dimensions == 1 ? $"{drawn.Points.X}" : $"{drawn.Points.Y} {drawn.Points.X}";
            return
            [
                $"  <Topology TopologyType={kind} NumberOfElements=\"{drawn.Items ?? drawn.Points.Y}\">{Data(size, drawn)}</Topology>",
                $"  <Geometry GeometryType=\"XYZ\">{Data($"{shape} 3", groups["mesh"].First(array => array.Name == "points"))}</Geometry>",
            ];
        }

        // Readers fail on empty arrays, and have no geometry of one axis.
        string[] Cloud(IGrouping<string, GlobalArray> species)
        {
            Dictionary<string, GlobalArray> parts = species.ToDictionary(array => array.Path.Split('/')[2]);
            (long dimensions, long count, _) = parts["position"].Points;
            string places = Data($"{count} {dimensions}", parts["position"]);
            string zeros =
                $"<DataItem ItemType=\"Function\" Function=\"$0 * 0\" Dimensions=\"{count} 1\">{places}</DataItem>";
            if (count == 0)
            {
                return [];
            }

            return
            [
                $"<Grid Name=\"{SecurityElement.Escape(species.Key)}\" GridType=\"Uniform\">",
                $"  <Topology TopologyType=\"Polyvertex\" NumberOfElements=\"{count}\" NodesPerElement=\"1\"/>",
                dimensions == 1
                    ? $"  <Geometry GeometryType=\"X_Y_Z\">{places}{zeros}{zeros}</Geometry>"
                    : $"  <Geometry GeometryType=\"{"XYZ"[..(int)dimensions]}\">{places}</Geometry>",
                .. from part in parts.OrderBy(part => part.Key, StringComparer.Ordinal)
                where part.Key != "position"
                let isVector = part.Value.Dimensions > 1
                select $"  <Attribute Name=\"{SecurityElement.Escape(part.Key)}\" AttributeType=\"{(isVector ? "Vector" : "Scalar")}\" Center=\"Node\">"
                    + $"{Data(isVector ? $"{count} {part.Value.Points.X}" : $"{count}", part.Value)}</Attribute>",
                "</Grid>",
            ];
        }

        string[] Membrane(GlobalArray points, GlobalArray triangles) =>
            [
                $"<Grid Name=\"{SecurityElement.Escape(points.Path.Split('/')[1])}\" GridType=\"Uniform\">",
                $"  <Topology TopologyType=\"Triangle\" NumberOfElements=\"{triangles.Points.Y}\">{Data($"{triangles.Points.Y} 3", triangles)}</Topology>",
                $"  <Geometry GeometryType=\"XYZ\">{Data($"{points.Points.Y} 3", points)}</Geometry>",
                "</Grid>",
            ];

        string Data(string dimensions, GlobalArray array) =>
            $"<DataItem Dimensions=\"{dimensions}\" {(array.IsInteger ? Integers : Doubles)} Format=\"HDF\">"
            + $"{SecurityElement.Escape($"{file}:/{array.Path}")}</DataItem>";
    }

    /// <summary>fields/u is shown as u, and sd/u as u_sd.</summary>
    public static string Label(GlobalArray field)
    {
        string group = field.Path.Split('/')[0];
        return group == "fields" ? field.Name : $"{field.Name}_{group}";
    }
}
