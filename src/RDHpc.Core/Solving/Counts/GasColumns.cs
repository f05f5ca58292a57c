using RDHpc.Models;

namespace RDHpc.Solving.Counts;

/// <summary>The names under which a lattice gas writes what it measures, and studies find it.</summary>
internal static class GasColumns
{
    public static string MotionOf(Species species) => $"{species.Name}_motion";

    public static string Events(string rule) => $"{rule}_events";

    public static string Actors(string rule) => $"{rule}_actors";

    /// <summary>Events per actor.</summary>
    /// <param name="raw">Per Monte Carlo step, and not per unit of propensity time.</param>
    public static string Rate(string rule, bool raw) => $"{rule}{(raw ? "_raw" : "")}_rate";

    /// <summary>The mass-action constant. For one reactant it is the rate.</summary>
    public static string Constant(string rule, int order, bool raw) =>
        order == 1 ? Rate(rule, raw) : $"{rule}{(raw ? "_raw" : "")}_coupling";
}
