using RDHpc.Diagnostics;
using RDHpc.Parallel.Transports;

namespace RDHpc;

/// <summary>Bad input or a failed run. The message names the place, the cause and the mend.</summary>
public sealed class SimulationException : Exception
{
    private SimulationException(string message)
        : base(message) { }

    /// <summary>Does work with a rank's stack and culture, whatever the caller's are.</summary>
    internal static T Translate<T>(Func<T> work)
    {
        try
        {
            return ThreadRanks.Alone(work);
        }
        catch (ExplainedException error)
        {
            throw new SimulationException(error.Message);
        }
    }
}
