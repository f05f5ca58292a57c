using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;

namespace RDHpc.Solving;

/// <summary>Turns what kernels found not to be finite into a failure. Both checks are collective.</summary>
internal static class FiniteChecks
{
    public static void RequireFiniteStart(Model model, Subdomain subdomain)
    {
        if (subdomain.Workspace.NanChecker.First(subdomain.Ranks) is { } fault)
        {
            Species species = model.Species[fault.Component];
            throw new RunException(
                $"{species.LocationOf(SpeciesKeys.Initial)}: {species.Name} is NaN or infinite at t = 0{Place(subdomain, fault.Point)}. "
                    + "Make its initial and wall values finite there."
            );
        }
    }

    public static void RequireFinite(Model model, Subdomain subdomain)
    {
        if (subdomain.Workspace.NanChecker.First(subdomain.Ranks) is { } fault)
        {
            throw new RunException(
                $"{model.Species[fault.Component].Name} became NaN or infinite at t = {Wording.Number(fault.Time, 10)}"
                    + $"{Place(subdomain, fault.Point)}. Try a shorter time.step, and look for a term that grows without bound or "
                    + "leaves its domain there."
            );
        }
    }

    /// <summary>", x = 0.5", to follow a time.</summary>
    public static string Place(Subdomain subdomain, Index3 point) => subdomain.Describe(point).Replace(" at ", ", ");
}
