using System.Xml.Linq;
using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Tests.Storage;

/// <summary>The parts of the Storage layer, each without a solver.</summary>
public class StorageTests : Sandbox
{
    private static readonly Box Whole = Box.OfSize(new Index3(6, 4, 2));

    [Test]
    public void ANumberReadsBackToTheSameBits(
        [Values(0.1, 1.0 / 3, 5e-324, -1.7976931348623157e308, double.NaN, double.NegativeInfinity)] double value
    ) => Assert.That(Csv.Parse(Csv.Number(value)), Is.EqualTo(value));

    [Test]
    public void CellsWithCommasAndQuotesReadBack()
    {
        string[] cells = ["plain", "a, b", "say \"so\"", "", "\""];

        Assert.That(Csv.Cells(Csv.Line(cells)), Is.EqualTo(cells));
    }

    [Test]
    public void ATableIsCutBackToItsFirstRowsAndLosesAnUnfinishedLine()
    {
        string path = Save("t,é\n0,1\n1,2\n2,", "table.csv");

        Assert.That(Csv.Truncate(path, rows: 1), Is.EqualTo(new[] { "1,2\n" }));
        Assert.That(File.ReadAllText(path), Is.EqualTo("t,é\n0,1\n"));
        Assert.That(
            () => Csv.Truncate(path, rows: 2),
            Throws.TypeOf<InputException>().With.Message.Contains("has 1 row")
        );
    }

    [Test]
    public void OwnedBoxesAreCopiedToAndFromTheirPlaces()
    {
        double[] gathered = new double[Whole.Count];
        for (int rank = 0; rank < 3; rank++)
        {
            Slab(rank, 3).CopyOwnedTo(gathered);
        }

        Assert.That(gathered, Is.EqualTo(Enumerable.Range(0, (int)Whole.Count)));

        double[] own = new double[2];
        var corner = new Box(new Index3(5, 3, 0), Whole.End);
        GlobalArray.Over("fields/u", 3, Whole.Size, corner, own).CopyOwnedFrom(gathered);
        Assert.That(own, Is.EqualTo(new[] { 23, 47 }));
    }

    [Test]
    public void AChecksumDependsOnPlacesAndNamesButNotOnTheSplit()
    {
        GlobalArray whole = Slab(0, 1);
        double[] values = [.. Enumerable.Range(0, (int)Whole.Count).Select(i => (double)i)];
        long sum = Checksum.Of(whole, Whole, values);
        long split = ThreadRanks.Run(3, ranks =>
        {
            GlobalArray part = Slab(ranks.Rank, 3);
            double[] buffer = part.CreateBuffer();
            part.Read(part.Owned, buffer);
            return Checksum.Total(ranks, Checksum.Of(part, part.Owned, buffer));
        });

        Assert.That(split, Is.EqualTo(sum));
        Assert.That(Checksum.Of(whole with { Path = "fields/v" }, Whole, values), Is.Not.EqualTo(sum));
        (values[1], values[2]) = (values[2], values[1]);
        Assert.That(Checksum.Of(whole, Whole, values), Is.Not.EqualTo(sum));
    }

    [Test]
    public void AFileFromAnySplitReadsBackInBoxes([Values(1, 3)] int count)
    {
        var frame = new Frame(0.5, Write(count, FormatVersion.Current));
        FrameArray field = frame.Array("fields/u");

        Assert.That(field.Shape, Is.EqualTo(new[] { 6, 4, 2 }));
        Assert.That(field.Read(), Is.EqualTo(Enumerable.Range(0, 48)));
        Assert.That(field.Read([1, 2, 1], [2, 2, 1]), Is.EqualTo(new[] { 37, 38, 43, 44 }));
        Assert.That(frame.ArraysIn("counts").Single().Read(), Is.EqualTo(Enumerable.Range(0, 48)));
        Assert.That(() => field.Read([5, 0, 0], [2, 1, 1]), Throws.ArgumentException);
        Assert.That(
            () => frame.Array("fields/v"),
            Throws.TypeOf<SimulationException>().With.Message.Contains("no array")
        );
        Assert.That(
            () => frame.Array("mesh/points"),
            Throws.TypeOf<SimulationException>().With.Message.Contains("no array")
        );
    }

    [Test]
    public void ALaterFormatAndATruncatedFileAreBadInput()
    {
        string path = Write(1, FormatVersion.Current + 1);
        Assert.That(() => new StoredFile(path, ""), Throws.TypeOf<InputException>().With.Message.Contains("newer"));

        File.WriteAllBytes(path, File.ReadAllBytes(path)[..60]);
        Assert.That(() => new StoredFile(path, ""), Throws.TypeOf<InputException>().With.Message.Contains("damaged"));
    }

    [Test]
    public void AFailedWriteLeavesNoPartialFile()
    {
        string taken = Directory.CreateDirectory(At("taken")).FullName;

        Assert.That(() => Disk.WriteText(taken, "text"), Throws.TypeOf<RunException>().With.Message.Contains(taken));
        Assert.That(Directory.GetFiles(Root), Is.Empty);
    }

    [Test]
    public void TheIndexIsWellFormedAfterEachFrame()
    {
        GlobalArray[] arrays = [Slab(0, 1) with { Path = "fields/a<b" }];
        Xdmf.Start(At("frames.xdmf"), [Xdmf.Frame("0.h5", 0, arrays, [])]);
        Xdmf.Append(At("frames.xdmf"), Xdmf.Frame("1.h5", 0.25, arrays, []));
        XDocument index = XDocument.Load(At("frames.xdmf"));

        Assert.That(
            index.Descendants("Time").Select(time => (double)time.Attribute("Value")),
            Is.EqualTo(new[] { 0, 0.25 })
        );
        Assert.That(index.Descendants("Attribute").Last().Value, Is.EqualTo("1.h5:/fields/a<b"));
    }

    /// <summary>One of some equal slabs along x, of an array whose values are their own places.</summary>
    private static GlobalArray Slab(int rank, int count)
    {
        Box owned = Whole.With(0, rank * 6 / count, (rank + 1) * 6 / count);
        double[] values = [.. owned.Points.Select(point => (double)Whole.Ordinal(point))];
        return GlobalArray.Over("fields/u", 3, Whole.Size, owned, values);
    }

    private string Write(int count, long version) => ThreadRanks.Run(count, ranks =>
        {
            GlobalArray real = Slab(ranks.Rank, count);
            Dictionary<string, object> attributes = new() { [FormatVersion.Key] = version };
            new ManagedWriter(ranks).Write(
                At("frame.h5"),
                new Contents(attributes, [real, real with { Path = "counts/deep/n", IsInteger = true }])
            );
            return At("frame.h5");
        });
}
