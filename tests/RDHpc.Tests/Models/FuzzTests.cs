using System.Text;
using CsCheck;
using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Models.Graphs;
using RDHpc.Models.Meshes;

namespace RDHpc.Tests.Models;

/// <summary>
/// Whatever a reader is given, it reads it or refuses it as bad input; and it reads what is sound rightly.
/// </summary>
public class FuzzTests : Sandbox
{
    private static readonly string[] Words =
    [
        .. "0 -1 1e999 nan 2147483647 99999999999999999999 \" ' “ [ ] { } ( ) , ; = . # % < > / \\ x t i integral( dx( ^ -> α [] {} true".Split(
            ' '
        ),
        "\n",
        "\r",
        "\0",
        " ",
    ];

    private static int Turns => int.Parse(Environment.GetEnvironmentVariable("RDHPC_FUZZ_TURNS") ?? "1000");

    [Test]
    public void ModelFiles() =>
        Fuzz(
            [
                .. Directory
                    .GetFiles(Repository.At("examples"), "*.toml")
                    .Order()
                    .Select(path => Uncommented(Repository.Example(Path.GetFileNameWithoutExtension(path)))),
            ],
            bytes =>
                MethodCatalog.Read(new ModelFile("model.toml", TextFile.Decode(bytes).ReplaceLineEndings("\n"), []))
        );

    [Test]
    public void Sbml() =>
        Fuzz(
            [
                .. new[] { "00001", "00019", "00033" }.Select(name =>
                    File.ReadAllBytes(Directory.GetFiles(Repository.Data("dsmts", name), "*.xml").Max())
                ),
            ],
            bytes => MethodCatalog.Read(new ModelFile("model.xml", TextFile.Decode(bytes), ["time.end=1"]))
        );

    [Test]
    public void Meshes()
    {
        Save(
            "Point(1) = {0, 0, 0, 1}; Extrude {1, 0, 0} {Point{1};} Extrude {0, 1, 0} {Curve{1};} Physical Surface(\"s\") = {5}; Physical Curve(\"c\") = {1};\n",
            "a.geo"
        );
        string[][] formats =
        [
            ["msh22"],
            ["msh41"],
            ["msh22", "-bin"],
            ["msh41", "-bin"],
        ];

        Fuzz(
            [
                .. formats.Select(format =>
                {
                    Child
                        .Start([Repository.Require("/usr/bin/gmsh"), "a.geo", "-2", "-format", .. format], Root)
                        .Wait()
                        .Succeeded();
                    return File.ReadAllBytes(At("a.msh"));
                }),
            ],
            bytes => GmshReader.Read("a.msh", bytes)
        );
    }

    [Test]
    public void Graphs() =>
        Fuzz(
            [
                File.ReadAllBytes(Repository.At("examples", "data", "towns.csv")),
                "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 2\n"u8.ToArray(),
                "# ring\n0\t1\n1\t7\n7\t0\n"u8.ToArray(),
            ],
            bytes => GraphReader.Read("a.txt", bytes, new(true, null, false))
        );

    [Test]
    public void DataFiles([Values("npy", "csv", "h5")] string kind)
    {
        NumPy.Run(
            Root,
            "import h5py\na = np.arange(6.).reshape(2, 3)\nnp.save('a.npy', a)\nopen('a.csv', 'w').write('x,y,u\\n0,0,1\\n3,0,2\\n0,2,3\\n3,2,4\\n')\nwith h5py.File('a.h5', 'w') as f: f['u'] = a"
        );
        int turn = 0;

        Fuzz([File.ReadAllBytes(At($"a.{kind}"))], bytes =>
        {
            string path = At($"{turn++}.{kind}");
            File.WriteAllBytes(path, bytes);
            try
            {
                MethodCatalog.Read(
                    new ModelFile(
                        "model.toml",
                        $"domain = {{ x = [0, 3], y = [0, 2], cells = [3, 2] }}\ntime.end = 1\nspecies.u.initial.file = '{path}'",
                        []
                    )
                );
            }
            finally
            {
                File.Delete(path);
            }
        });
    }

    [Test]
    public void AnyTableOfNumbersReadsBackExactly() =>
        Gen.Select(
                Gen.Double[-1e200, 1e200].Array[6, 6],
                Gen.Int[0, 4].Select(i => new[] { ",", ";", "\t", " ", ", " }[i]),
                Gen.Int[0, 2].Select(i => new[] { "\n", "\r\n", "\r" }[i])
            )
            .Sample(
                (values, separator, end) =>
                    new NumberTable(
                        "a.csv",
                        Encoding.UTF8.GetBytes(
                            string.Join(end, values.Chunk(3).Select(row => string.Join(separator, row)))
                        )
                    )
                        .Matrix()
                        .Values.SequenceEqual(values),
                seed: "0000000000001",
                threads: 1
            );

    [Test]
    public void ValidTomlIsNeverRepaired() =>
        Assert.That(
            Directory
                .GetFiles(Repository.At("examples"), "*.toml")
                .Select(File.ReadAllText)
                .Append("a = \"\"\"\n“b” = .5 \\\"\"\"\"\" # ‘\n'α = 1.' = 'it’s “' # \"\n1.2 = 1_0.5")
                .Where(text => new TomlRepair(text).Text != text),
            Is.Empty
        );

    private static byte[] Uncommented(string model) =>
        Encoding.UTF8.GetBytes(string.Join('\n', model.Split('\n').Where(line => !line.StartsWith('#'))));

    private static void Fuzz(byte[][] samples, Action<byte[]> read)
    {
        var random = new Random(1);
        int refused = 0;
        Dictionary<string, string> defects = [];
        Array.ForEach(samples, read);
        for (int turn = 0; turn < Turns; turn++)
        {
            byte[] bytes = samples[random.Next(samples.Length)];
            for (int changes = random.Next(1, 4); changes > 0; changes--)
            {
                int at = random.Next(bytes.Length + 1);
                byte[] other = samples[random.Next(samples.Length)];
                byte[] piece = random.Next(4) switch
                {
                    0 => [],
                    1 => [(byte)random.Next(256)],
                    2 => Encoding.UTF8.GetBytes(Words[random.Next(Words.Length)]),
                    _ => [.. other.Skip(random.Next(other.Length)).Take(random.Next(40))],
                };
                bytes =
                [
                    .. bytes[..at],
                    .. piece,
                    .. bytes.Skip(at + (random.Next(3) is 0 ? random.Next(8) : random.Next(2) * piece.Length)),
                ];
            }

            try
            {
                read(bytes);
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception defect)
            {
                defects.TryAdd(
                    defect.StackTrace.Split('\n').FirstOrDefault(line => line.Contains("/src/RDHpc"), ""),
                    $"turn {turn}: {defect.Message}"
                );
            }
        }

        Assert.That(defects.Select(defect => $"{defect.Value} {defect.Key}"), Is.Empty, string.Join('\n', defects));
        Assert.That(refused, Is.InRange(1, Turns - 1), "Some should be sound, and some not.");
    }
}
