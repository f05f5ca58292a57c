using RDHpc.Diagnostics;

namespace RDHpc.Models;

/// <summary>Lengths of wall time, written as SLURM writes them.</summary>
internal static class Duration
{
    /// <summary>Reads [D-]HH:MM:SS.</summary>
    public static TimeSpan Parse(string text, Location location)
    {
        string[] days = text.Split('-');
        int[] parts =
        [
            .. days[..^1]
                .DefaultIfEmpty("0")
                .Concat(days[^1].Split(':'))
                .Select(part => int.TryParse(part, out int number) && number < 1_000_000 ? number : -1),
        ];
        if (days.Length <= 2 && parts is [>= 0, >= 0, >= 0 and < 60, >= 0 and < 60] && parts.Sum() > 0)
        {
            return new TimeSpan(parts[0], parts[1], parts[2], parts[3]);
        }

        throw new InputException(location, $"'{text}' is not a length of time. Write [D-]HH:MM:SS, as in 02:30:00.");
    }
}
