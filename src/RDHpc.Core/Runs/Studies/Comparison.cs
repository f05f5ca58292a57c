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

    public Report Report
    {
        get
        {
            var report = new Report("kind", "name", "max_abs", "at_t", "rms", "relative");
            foreach (((string kind, string name), Difference found) in differences)
            {
                report.Add(
                    kind,
                    name,
                    found.Largest,
                    found.Largest == 0 ? null : found.Time,
                    found.RootMeanSquare,
                    found.Relative
                );
            }

            return report;
        }
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) <= SameValue * Math.Max(Math.Abs(a), Math.Abs(b));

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
        foreach (
            (int i, int j) in Match(
                [.. framesA.Select(frame => frame.Time)],
                [.. framesB.Select(frame => frame.Time)],
                "frame"
            )
        )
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
            rows.ForEach(row =>
                Of("observable", name).Add(rowsA["t"][row.Item1], rowsA[name][row.Item1], rowsB[name][row.Item2])
            );
        }
    }

    private void CompareFrames(StoredFile a, StoredFile b, double time)
    {
        double[][] gridA = [.. a.ArraysIn("grid").Select(StoredRun.ReadWhole)];
        double[][] gridB = [.. b.ArraysIn("grid").Select(StoredRun.ReadWhole)];
        if (
            gridA.Length != gridB.Length
            || a.ArraysIn("fields")[0].Points != b.ArraysIn("fields")[0].Points
            || !gridA
                .Zip(gridB)
                .All(axes =>
                    axes.First.Length == axes.Second.Length
                    && axes.First.Zip(axes.Second)
                        .All(pair => Math.Abs(pair.First - pair.Second) <= SameValue * (axes.First[^1] - axes.First[0]))
                )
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
            pairs.AddRange(Near(a[i], b[j]) ? [(i, j)] : []);
            (i, j) =
                Near(a[i], b[j]) ? (i + 1, j + 1)
                : a[i] < b[j] ? (i + 1, j)
                : (i, j + 1);
        }

        int alone = a.Length + b.Length - 2 * pairs.Count;
        unmatched.AddRange(alone > 0 ? [$"{Wording.Count(alone, noun)} at times that only one run has."] : []);
        return pairs;
    }

    private Difference Of(string kind, string name) =>
        differences.GetValueOrDefault((kind, name)) ?? (differences[(kind, name)] = new Difference());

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
            squares = squares + gap * gap;
            count = count + 1;
            scale = double.MaxNumber(scale, Math.Max(Math.Abs(a), Math.Abs(b)));
            if (!(gap <= Largest) && !double.IsNaN(Largest))
            {
                Largest = gap;
                Time = time;
            }
        }
    }
}
