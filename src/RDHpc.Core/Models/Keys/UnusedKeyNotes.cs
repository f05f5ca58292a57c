using RDHpc.Diagnostics;

namespace RDHpc.Models.Keys;

/// <summary>Tells the user of keys that are given, but do nothing.</summary>
internal static class UnusedKeyNotes
{
    /// <param name="on">Completes "It has no effect on ...".</param>
    /// <param name="keys">Those that are not given are null, and get no note.</param>
    public static void NoteUnused(this Remarks remarks, string on, params IEnumerable<Given?> keys)
    {
        foreach (Given given in keys.OfType<Given>())
        {
            remarks.Note($"{given.KeyLocation}: {given.Path} has no effect on {on}.");
        }
    }
}
