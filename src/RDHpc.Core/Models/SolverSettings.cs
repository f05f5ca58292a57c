using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>What all methods may need of [solver]. Each reads its own options through its keys.</summary>
/// <param name="SystemSize">The number of particles in one unit of amount.</param>
/// <param name="Temperature">kT, in the unit of the potentials.</param>
internal sealed record SolverSettings(bool AllowUnstable, double SystemSize, double Temperature)
{
    public static SolverSettings Read(Section solver) =>
        new(
            solver.Get(SolverKeys.AllowUnstable),
            solver.Get(SolverKeys.SystemSize),
            solver.Get(SolverKeys.Temperature)
        );
}
