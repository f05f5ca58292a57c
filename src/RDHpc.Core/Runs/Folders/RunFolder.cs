using RDHpc.Diagnostics;
using RDHpc.Storage;

namespace RDHpc.Runs.Folders;

/// <summary>The names in a run's folder, and the rules for taking it over.</summary>
internal sealed record RunFolder(string Root)
{
    public string Record => Path.Combine(Root, "run.json");

    public string Model => Path.Combine(Root, "model.toml");

    public string Observables => Path.Combine(Root, "observables.csv");

    public string Xdmf => Path.Combine(Root, "frames.xdmf");

    public string Checkpoint => Path.Combine(Root, "checkpoint.h5");

    public string Runs => Path.Combine(Root, "runs.csv");

    public string Failures => Path.Combine(Root, "failures.csv");

    public string FramesFolder => Path.Combine(Root, "frames");

    /// <summary>Takes output that a resumed run will not write again, such as that of an earlier end.</summary>
    public string Superseded => Path.Combine(Root, "superseded");

    /// <summary>The frames that are there, in order.</summary>
    public IEnumerable<(long Number, string Path)> Frames => Numbered(FramesFolder, ".h5");

    private string Lock => Path.Combine(Root, ".lock");

    private string SweepFolder => Path.Combine(Root, "sweep");

    /// <summary>Those of a sweep.</summary>
    public IEnumerable<RunFolder> Points => Numbered(SweepFolder, "").Select(point => new RunFolder(point.Path));

    /// <summary>All files that a run writes here. The record comes last, since it vouches for the others.</summary>
    private IEnumerable<string> OwnFiles =>
        Frames
            .Concat(Numbered(FramesFolder, ".csv").Where(table => File.Exists(Frame(table.Number))))
            .Select(frame => frame.Path)
            .Concat(Directory.Exists(Superseded) ? Directory.GetFiles(Superseded, "until-*") : [])
            .Concat([Checkpoint, Xdmf, Observables, Runs, Failures, Model, Record]);

    public static string FrameName(long number) => $"frames/{number:D6}.h5";

    public string Frame(long number) => Path.Combine(Root, FrameName(number));

    /// <summary>The copy of a frame in CSV, which graphs have.</summary>
    public string Table(long number) => Path.ChangeExtension(Frame(number), ".csv");

    public RunFolder Point(long number) => new(Path.Combine(SweepFolder, $"{number:D4}"));

    /// <summary>Refuses a folder that cannot be taken over. It changes nothing.</summary>
    public void Inspect(ExistingRun existing)
    {
        if (File.Exists(Root))
        {
            throw new InputException($"{Root} is a file, not a folder. Choose another with --out.");
        }

        try
        {
            if (File.Exists(Lock))
            {
                OpenLock(FileMode.Open, FileOptions.None).Dispose();
            }

            RefuseContents(existing);
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            throw CannotWrite(error);
        }
    }

    /// <summary>Creates the folder, and keeps other runs out until the result is disposed of.</summary>
    public FileStream Claim(ExistingRun existing)
    {
        FileStream? held = null;
        try
        {
            Directory.CreateDirectory(Root);
            held = OpenLock(FileMode.OpenOrCreate, FileOptions.DeleteOnClose);
            RefuseContents(existing);
            return held;
        }
        catch (Exception error)
        {
            held?.Dispose();
            if (FileFailure.Is(error))
            {
                throw CannotWrite(error);
            }

            throw;
        }
    }

    /// <summary>
    /// Removes what a killed run left half written, and with <paramref name="all"/> every file of a run.
    /// </summary>
    public void Clean(bool all)
    {
        foreach (RunFolder point in all ? Points : [])
        {
            point.Clean(all);
            File.Delete(point.Lock);
            RemoveIfEmpty(point.Root);
        }

        string[] partial =
        [
            .. OwnFiles.Select(Disk.PartialName),
            .. Numbered(FramesFolder, Disk.PartialName(".h5")).Select(f => f.Path),
        ];
        foreach (string file in partial.Concat(all ? OwnFiles : []).Where(File.Exists).ToList())
        {
            File.Delete(file);
        }

        if (all)
        {
            new PlotFiles(Root).Remove();
        }

        Array.ForEach([FramesFolder, Superseded, SweepFolder], RemoveIfEmpty);
    }

    private static IEnumerable<(long Number, string Path)> Numbered(string folder, string suffix) =>
        from path in Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder, $"*{suffix}") : []
        let digits = Path.GetFileName(path)[..^suffix.Length]
        where
            digits.Length is >= 4 and <= 18
            && digits.All(char.IsAsciiDigit)
            && (suffix.Length == 0 || digits.Length >= 6)
        orderby long.Parse(digits)
        select (long.Parse(digits), path);

    private static void RemoveIfEmpty(string folder)
    {
        if (Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    private void RefuseContents(ExistingRun existing)
    {
        bool holdsRun = File.Exists(Record) && File.ReadAllText(Record).Contains(FormatVersion.Key);
        if (holdsRun && existing == ExistingRun.Refuse)
        {
            throw new InputException(
                $"{Root} already holds a run. Go on with it by --resume, replace it by --overwrite, or choose another --out."
            );
        }

        // A checkpoint vouches for its folder too, when the user asks to go on from it.
        bool vouched = holdsRun || (existing == ExistingRun.Resume && File.Exists(Checkpoint));
        if (vouched || OwnFiles.FirstOrDefault(File.Exists) is not { } foreign)
        {
            return;
        }

        throw new InputException(
            $"{foreign} is in the way, and there is no run.json to show that rdhpc wrote it. Move it, or choose another --out."
        );
    }

    private FileStream OpenLock(FileMode mode, FileOptions options, int tries = 20)
    {
        const int wouldBlock = 11;
        const int wouldBlockOnMac = 35;
        const int sharingViolation = 32;
        try
        {
            return new FileStream(Lock, mode, FileAccess.ReadWrite, FileShare.None, 0, options);
        }
        catch (IOException error) when ((error.HResult & 0xFFFF) is wouldBlock or wouldBlockOnMac or sharingViolation)
        {
            // A launcher may return while a rank that it has killed is still dying.
            Thread.Sleep(100);
            if (tries > 1)
            {
                return OpenLock(mode, options, tries - 1);
            }

            throw new InputException($"{Root} is in use by another run. Wait for it to end, or choose another --out.");
        }
    }

    private InputException CannotWrite(Exception error) =>
        new($"Cannot write to {Root}: {FileFailure.Cause(error)}. Choose another folder with --out.");
}
