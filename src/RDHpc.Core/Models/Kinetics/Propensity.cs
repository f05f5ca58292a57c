using RDHpc.Diagnostics;
using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>The probability per time that a reaction fires in one volume (Gillespie 1977).</summary>
internal sealed record Propensity(OneWayReaction Reaction, Expr Formula)
{
    /// <summary>The error for a value that is negative or not finite.</summary>
    /// <param name="where">", x = 0.5", or nothing for a well-mixed system.</param>
    public RunException Failure(double value, double time, string where)
    {
        string mend =
            value < 0
                ? "It must not be negative: write the opposite process as a reaction of its own."
                : "Make it finite for all counts, 0 included.";
        return new RunException(
            $"{Reaction.Location}: The propensity of {Reaction.Description} is {Wording.Number(value)} at t = {Wording.Number(time, 10)}{where}. {mend}"
        );
    }
}
