namespace RDHpc.Diagnostics;

/// <summary>A place in the user's input. Lines and columns count from 1; line 0 means the source as a whole.</summary>
internal readonly record struct Location(string Source, int Line = 0, int Column = 0)
{
    /// <summary>The place reached by reading <paramref name="text"/> from here.</summary>
    public Location After(ReadOnlySpan<char> text)
    {
        if (Line == 0)
        {
            return this;
        }

        int lastBreak = text.LastIndexOf('\n');
        return lastBreak < 0
            ? this with
            {
                Column = Column + text.Length,
            }
            : this with
            {
                Line = Line + text.Count('\n'),
                Column = text.Length - lastBreak,
            };
    }

    public override string ToString() => Line == 0 ? Source : $"{Source}:{Line}:{Column}";
}
