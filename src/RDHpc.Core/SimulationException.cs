using System.Globalization;
using RDHpc.Diagnostics;
using RDHpc.Parallel.Transports;

namespace RDHpc;

/// <summary>Bad input or a failed run. The message names the place, the cause and the mend.</summary>
public sealed class SimulationException : Exception
{
    internal SimulationException(ExplainedException cause)
        : base(cause.Message) => IsBadInput = cause is InputException;

    /// <summary>True if the model, an argument or the machine is wrong; false if a run began and could not go on.</summary>
    public bool IsBadInput { get; }

    /// <summary>Does work with a rank's stack and culture, whatever the caller's are.</summary>
    internal static T Translate<T>(Func<T> work) => TranslateHere(() => ThreadRanks.Alone(work));

    /// <summary>Does work on the caller's thread, with the invariant culture.</summary>
    internal static T TranslateHere<T>(Func<T> work)
    {
        CultureInfo callers = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work();
        }
        catch (ExplainedException error)
        {
            throw new SimulationException(error);
        }
        finally
        {
            CultureInfo.CurrentCulture = callers;
        }
    }
}
