namespace RDHpc.Storage;

/// <summary>
/// The files that rdhpc plot writes into a run's folder, and that a new run there removes. The command compiles this
/// file too.
/// </summary>
internal sealed class PlotFiles(string runFolder)
{
    public string Report => Path.Combine(runFolder, "report.html");

    public string Folder => Path.Combine(runFolder, "plots");

    /// <summary>Names the pictures that have been written, and vouches for the report.</summary>
    public string List => Path.Combine(Folder, ".written");

    /// <summary>Removes what the list vouches for, and nothing of the user's.</summary>
    public void Remove()
    {
        if (!File.Exists(List))
        {
            return;
        }

        foreach (string name in File.ReadAllLines(List).Where(name => name.EndsWith(".png", StringComparison.Ordinal)))
        {
            File.Delete(Path.Combine(Folder, Path.GetFileName(name)));
        }

        File.Delete(Report);
        File.Delete(List);
        if (!Directory.EnumerateFileSystemEntries(Folder).Any())
        {
            Directory.Delete(Folder);
        }
    }
}
