using RDHpc.Diagnostics;
using RDHpc.Models;

namespace RDHpc.Solving.Counts;

/// <summary>The values that a count of molecules may take, and the messages for those that it may not.</summary>
internal static class CountLimits
{
    /// <summary>Counts are doubles, and are exact well past this.</summary>
    public const double Largest = 1L << 52;

    /// <summary>
    /// True for a count from 0 to the largest, but for the rounding of its way through a concentration.
    /// </summary>
    public static bool IsWhole(double count)
    {
        double nearest = Math.Round(count);
        return nearest is >= 0 and <= Largest && Math.Abs(count - nearest) <= 1e-9 + 1e-14 * nearest;
    }

    /// <summary>The message for a start, or an event, that asks for an impossible count.</summary>
    public static string Describe(Species species, double count, string when)
    {
        string mend =
            count > Largest
                ? $"Counts overflow past {Wording.Number(Largest, 2)}: lower solver.system_size or the amount."
                : "Make it finite and not negative.";
        return $"{species.Name} would have {Wording.Number(count)} particles {when}. {mend}";
    }

    /// <summary>The refusal of a field that was set to something other than a count.</summary>
    public static NotSupportedException NotWhole(Species species, double count, string where) =>
        new(
            $"{species.Name} would have {Wording.Number(count, 12)} particles{where}, but a count is a whole number from 0 to "
                + $"{Wording.Number(Largest, 2)}; a count is the concentration times the volume times solver.system_size"
        );
}
