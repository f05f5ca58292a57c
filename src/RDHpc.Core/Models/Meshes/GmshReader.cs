using System.Text;
using RDHpc.Models.Files;

namespace RDHpc.Models.Meshes;

/// <summary>
/// Reads Gmsh's formats 2.2 and 4.1, in text or binary. Sections that are not the mesh are passed over.
/// </summary>
internal sealed class GmshReader
{
    private readonly MshCursor cursor;
    private readonly MeshBuilder mesh;
    private readonly Dictionary<(int Dimension, int Tag), int[]> entities = [];
    private readonly long[] nodes = new long[ElementType.MostNodes];
    private bool isLegacy;

    private GmshReader(MshCursor cursor)
    {
        this.cursor = cursor;
        mesh = new MeshBuilder(cursor);
    }

    public static Mesh Read(string path, byte[] bytes)
    {
        // An editor may have saved a text file with a byte-order mark, or in UTF-16.
        bool isPlain = bytes is [] or [< 0x80 and not 0, not 0, ..];
        var reader = new GmshReader(
            new MshCursor(path, isPlain ? bytes : Encoding.UTF8.GetBytes(TextFile.Decode(bytes)))
        );
        return reader.ReadSections() with { Fingerprint = DataFile.Fingerprint(bytes) };
    }

    private Mesh ReadSections()
    {
        bool hasFormat = false;
        while (cursor.Line() is { } line)
        {
            cursor.Section = line;
            Action? read = line switch
            {
                "$MeshFormat" => ReadFormat,
                "$PhysicalNames" => ReadNames,
                "$Entities" => ReadEntities,
                "$Nodes" => isLegacy ? ReadLegacyNodes : ReadNodes,
                "$Elements" => isLegacy ? ReadLegacyElements : ReadElements,
                "$PartitionedEntities" => throw cursor.Error(
                    "This mesh is partitioned. Save it whole: the ranks split it themselves."
                ),
                _ => null,
            };
            hasFormat |= line == "$MeshFormat";
            if (read is not null && hasFormat)
            {
                read();
                cursor.EndSection();
            }
            else if (
                line.StartsWith('$')
                && !line.StartsWith("$End", StringComparison.Ordinal)
                && (hasFormat || line == "$Comments")
            )
            {
                cursor.SkipSection();
            }
            else if (!hasFormat && !line.StartsWith('#') && !line.StartsWith("//", StringComparison.Ordinal))
            {
                break;
            }
        }

        if (!hasFormat)
        {
            throw cursor.Error(
                "This is not a Gmsh mesh, which begins with $MeshFormat. Save it as .msh, version 2.2 or 4.1."
            );
        }

        return mesh.Build();
    }

    private void ReadFormat()
    {
        // The version, whether the file is binary, and the bytes in a size.
        string[] format = cursor.Line()?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];
        if (format is not ["2" or "2.0" or "2.1" or "2.2" or "4.1", "0" or "1", "4" or "8"])
        {
            throw cursor.Error(
                "Only Gmsh's formats 2.2 and 4.1 can be read. Convert the file, as with gmsh FILE -save -format msh41."
            );
        }

        isLegacy = format[0][0] == '2';
        cursor.IsBinary = format[1] == "1";
        cursor.SizeBytes = int.Parse(format[2]);
        cursor.IsBigEndian = cursor.IsBinary && cursor.Int() != 1;
    }

    private void ReadNames()
    {
        for (int left = cursor.CountLine(4); left > 0; left--)
        {
            string[] words = cursor.Line()?.Split((char[]?)null, 3, StringSplitOptions.RemoveEmptyEntries) ?? [];
            if (words.Length != 3 || !int.TryParse(words[0], out int dimension) || !int.TryParse(words[1], out int tag))
            {
                throw cursor.Error(
                    "A physical name is a dimension, a number and a name in quotes, and the header counts them. Correct this one, or the count."
                );
            }

            mesh.Names[(dimension, tag)] = words[2].Trim().Trim('"');
        }
    }

    private void ReadEntities()
    {
        int[] counts = [.. Enumerable.Range(0, 4).Select(_ => cursor.Count(8))];
        foreach ((int dimension, int count) in counts.Index())
        {
            for (int left = count; left > 0; left--)
            {
                int tag = cursor.Int();
                Skip(dimension == 0 ? 3 : 6);
                entities[(dimension, tag)] = [.. Tags().Select(physical => Math.Abs(physical))];
                if (dimension > 0)
                {
                    // The entities that bound it are of no use here.
                    Tags();
                }
            }
        }

        int[] Tags() => [.. Enumerable.Range(0, cursor.Count(2)).Select(_ => cursor.Int())];
    }

    private void ReadLegacyNodes()
    {
        for (int left = cursor.CountLine(8); left > 0; left--)
        {
            ReadNode(tag: cursor.Int());
        }
    }

    private void ReadNode(long tag)
    {
        double x = cursor.Real();
        double y = cursor.Real();
        double z = cursor.Real();
        mesh.AddNode(tag, x, y, z);
    }

    private void ReadNodes() =>
        ReadBlocks(() =>
        {
            int dimension = cursor.Int();

            // The tag of the entity is of no use here.
            cursor.Int();
            bool isParametric = cursor.Int() != 0;
            long[] tags = [.. Enumerable.Range(0, cursor.Count(8)).Select(_ => cursor.Size())];
            foreach (long tag in tags)
            {
                ReadNode(tag);
                Skip(isParametric ? dimension : 0);
            }

            return tags.Length;
        });

    /// <summary>
    /// In binary, a header stands before each run of one type. The first of an element's tags is its physical group.
    /// </summary>
    private void ReadLegacyElements()
    {
        int type = 0;
        int run = 0;
        int tags = 0;
        for (int left = cursor.CountLine(8); left > 0; left--, run--)
        {
            if (cursor.IsBinary && run <= 0)
            {
                type = cursor.Int();
                run = cursor.Int();
                tags = cursor.Int();
            }

            int number = cursor.Int();
            int position = cursor.Position;
            if (!cursor.IsBinary)
            {
                type = cursor.Int();
                tags = cursor.Int();
            }

            ElementType kind = TypeOf(type);
            int physical = tags > 0 ? cursor.Int() : 0;
            for (int i = 1; i < tags; i++)
            {
                cursor.Int();
            }

            for (int i = 0; i < kind.Nodes; i++)
            {
                nodes[i] = cursor.Int();
            }

            mesh.AddElement(kind, number, position, nodes, physical == 0 ? [] : [Math.Abs(physical)]);
        }
    }

    private void ReadElements() =>
        ReadBlocks(() =>
        {
            int dimension = cursor.Int();
            int entity = cursor.Int();
            ElementType kind = TypeOf(cursor.Int());
            int count = cursor.Count(4);
            int[] groups = entities.GetValueOrDefault((dimension, entity), []);
            for (int left = count; left > 0; left--)
            {
                long number = cursor.Size();
                int position = cursor.Position;
                for (int i = 0; i < kind.Nodes; i++)
                {
                    nodes[i] = cursor.Size();
                }

                mesh.AddElement(kind, number, position, nodes, groups);
            }

            return count;
        });

    /// <param name="read">Reads one block, and gives the number of its items.</param>
    private void ReadBlocks(Func<int> read)
    {
        int blocks = cursor.Count(8);
        long claimed = cursor.Count(4);
        int position = cursor.Position;

        // The least and the largest tag are of no use here.
        cursor.Size();
        cursor.Size();
        long found = 0;
        for (int block = 0; block < blocks; block++)
        {
            found += read();
        }

        if (found != claimed)
        {
            throw cursor.Error(
                $"The header of {cursor.Section} claims {claimed:N0} items, but its blocks hold {found:N0}. Save the mesh again.",
                position
            );
        }
    }

    private ElementType TypeOf(int code) =>
        ElementType.ByCode.GetValueOrDefault(code)
        ?? throw cursor.Error(
            $"Elements of Gmsh's type {code} cannot be used. Mesh with lines, triangles, quadrilaterals, tetrahedra or hexahedra, of order 1 or 2."
        );

    private void Skip(int reals)
    {
        for (; reals > 0; reals--)
        {
            cursor.Real();
        }
    }
}
