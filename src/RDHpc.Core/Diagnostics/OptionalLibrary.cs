using System.Runtime.InteropServices;

namespace RDHpc.Diagnostics;

/// <summary>A native library that is looked for at run time.</summary>
/// <param name="Variable">The environment variable that names another file, or "none".</param>
/// <param name="Package">The Debian package that holds it.</param>
/// <param name="Export">A symbol that tells the right library from others of the same file name.</param>
/// <param name="Files">Its usual file names.</param>
internal sealed record OptionalLibrary(string Title, string Variable, string Package, string Export, string[] Files)
{
    public string Mend =>
        $"Install it (Debian: apt install {Package}), load its module, or set {Variable} to the library's path.";

    /// <summary>The file that the user chose, if any.</summary>
    private string? Chosen => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } file ? file : null;

    public IReadOnlyList<string> Candidates =>
        Chosen switch
        {
            null => Files,
            "none" => [],
            var file => [file],
        };

    /// <summary>Loads the library if it is there. A file that the user chose must be.</summary>
    public (nint Handle, string File)? Load()
    {
        foreach (string file in Candidates)
        {
            if (NativeLibrary.TryLoad(file, out nint handle))
            {
                if (NativeLibrary.TryGetExport(handle, Export, out _))
                {
                    return (handle, file);
                }

                NativeLibrary.Free(handle);
            }
        }

        if (Chosen is not (null or "none"))
        {
            throw new InputException(
                $"{Variable} names {Chosen}, which cannot be loaded as {Title}. Correct the path, or unset the variable."
            );
        }

        return null;
    }
}
