using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Studies;

/// <summary>The differences between two runs, at the times that both have.</summary>
internal sealed class Comparison
{
    private const double SameValue = 1e-9;

    private readonly OrderedDictionary<(string Kind, string Name), Difference> differences = [];
    private readonly List<string> unmatched = [];

    public Comparison(StoredRun a, StoredRun b)
    {
        CompareFolders(a, b);
        if (differences.Count == 0)
        {
            throw new InputException(
                $"{a.Folder.Root} and {b.Folder.Root} share no field or observable at any time. {string.Join(' ', Unmatched)}".TrimEnd()
            );
        }
    }

    /// <summary>What could not be compared.</summary>
    public IEnumerable<string> Unmatched => unmatched.Distinct();

    /// <summary>NaN if one run has NaN where the other has not.</summary>
    public double Largest =>
        differences.Values.Aggregate(0.0, (most, difference) => Math.Max(most, difference.Largest));

    /// <summary>A table of the differences, what could not be compared, and a verdict.</summary>
    public string Describe()
    {
        var table = new ResultTable("kind", "name", "max_abs", "at_t", "rms", "relative");
        foreach (((string kind, string name), Difference found) in differences)
        {
            double? time = found.Largest == 0 ? null : found.Time;
            table.Add(kind, name, found.Largest, time, found.RootMeanSquare, found.Relative);
        }

        string notes = string.Concat(Unmatched.Select(line => $"note: {line}\n"));
        string identity = notes.Length == 0 ? "The runs are identical." : "What both runs have is identical.";
        string verdict = Largest == 0 ? identity : $"The largest difference is {Wording.Number(Largest)}.";
        return $"{table}{notes}{verdict}\n";
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) <= SameValue * Math.Max(Math.Abs(a), Math.Abs(b));

    private static bool HaveSamePoints(double[] a, double[] b) =>
        a.Length == b.Length && a.Zip(b).All(pair => Math.Abs(pair.First - pair.Second) <= SameValue * (a[^1] - a[0]));

    private void CompareFolders(StoredRun a, StoredRun b)
    {
        if (Directory.Exists(a.Folder.Point(0).Root) || Directory.Exists(b.Folder.Point(0).Root))
        {
            long point = 0;
            for (; File.Exists(a.Folder.Point(point).Record) && File.Exists(b.Folder.Point(point).Record); point++)
            {
                CompareFolders(new StoredRun(a.Folder.Point(point).Root), new StoredRun(b.Folder.Point(point).Root));
            }

            unmatched.AddRange(
                new[] { a, b }
                    .Where(run => Directory.Exists(run.Folder.Point(point).Root))
                    .Select(run => $"Only {run.Folder.Root} has sweep points from {point} on.")
            );
            return;
        }

        var framesA = a.Frames();
        var framesB = b.Frames();
        double[] timesA = [.. framesA.Select(frame => frame.Time)];
        double[] timesB = [.. framesB.Select(frame => frame.Time)];
        foreach ((int i, int j) in Match(timesA, timesB, "frame"))
        {
            using StoredFile first = StoredRun.OpenFrame(framesA[i].Path);
            using StoredFile second = StoredRun.OpenFrame(framesB[j].Path);
            CompareFrames(first, second, framesA[i].Time);
        }

        var rowsA = a.Observables();
        var rowsB = b.Observables();
        List<(int, int)> rows = Match(rowsA["t"], rowsB["t"], "row");
        foreach (string name in Shared(rowsA.Keys, rowsB.Keys).Where(name => name != "t"))
        {
            foreach ((int i, int j) in rows)
            {
                Of("observable", name).Add(rowsA["t"][i], rowsA[name][i], rowsB[name][j]);
            }
        }
    }

    private void CompareFrames(StoredFile a, StoredFile b, double time)
    {
        double[][] gridA = [.. a.ArraysIn("grid").Select(StoredRun.ReadWhole)];
        double[][] gridB = [.. b.ArraysIn("grid").Select(StoredRun.ReadWhole)];
        if (
            gridA.Length != gridB.Length
            || a.ArraysIn("fields")[0].Points != b.ArraysIn("fields")[0].Points
            || !gridA.Zip(gridB, HaveSamePoints).All(same => same)
        )
        {
            unmatched.Add("The grids differ, so the fields are not compared.");
            return;
        }

        foreach (string path in Shared(Paths(a), Paths(b)))
        {
            GlobalArray first = a.Open(path);
            GlobalArray second = b.Open(path);
            double[] ours = first.CreateBuffer();
            double[] theirs = first.CreateBuffer();
            Difference difference = Of(path.Split('/')[0].TrimEnd('s'), first.Name);
            foreach (Box piece in first.Pieces)
            {
                first.Read(piece, ours);
                second.Read(piece, theirs);
                for (int i = 0; i < piece.Count; i++)
                {
                    difference.Add(time, ours[i], theirs[i]);
                }
            }
        }

        static string[] Paths(StoredFile file) =>
            [.. file.ArraysIn("fields").Concat(file.ArraysIn("sd")).Select(array => array.Path)];
    }

    private IEnumerable<string> Shared(ICollection<string> a, ICollection<string> b)
    {
        unmatched.AddRange(a.Except(b).Concat(b.Except(a)).Select(name => $"Only one run has {name}."));
        return a.Intersect(b);
    }

    private List<(int, int)> Match(double[] a, double[] b, string noun)
    {
        List<(int, int)> pairs = [];
        int i = 0;
        int j = 0;
        while (i < a.Length && j < b.Length)
        {
            if (Near(a[i], b[j]))
            {
                pairs.Add((i, j));
                i++;
                j++;
            }
            else if (a[i] < b[j])
            {
                i++;
            }
            else
            {
                j++;
            }
        }

        int alone = a.Length + b.Length - 2 * pairs.Count;
        if (alone > 0)
        {
            unmatched.Add($"{Wording.Count(alone, noun)} at times that only one run has.");
        }

        return pairs;
    }

    private Difference Of(string kind, string name)
    {
        if (!differences.TryGetValue((kind, name), out Difference? difference))
        {
            difference = new Difference();
            differences.Add((kind, name), difference);
        }

        return difference;
    }

    private sealed class Difference
    {
        private double squares;
        private double count;
        private double scale;

        public double Largest { get; private set; }

        public double Time { get; private set; }

        public double RootMeanSquare => Math.Sqrt(squares / count);

        public double Relative => Largest == 0 ? 0 : Largest / scale;

        public void Add(double time, double a, double b)
        {
            double gap = a.Equals(b) ? 0 : Math.Abs(a - b);
            squares += gap * gap;
            count++;
            scale = double.MaxNumber(scale, Math.Max(Math.Abs(a), Math.Abs(b)));
            if (!(gap <= Largest) && !double.IsNaN(Largest))
            {
                Largest = gap;
                Time = time;
            }
        }
    }
}
