using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.Gillespie;

/// <summary>The exact jump process of one well-mixed volume, by the direct method of Gillespie (1977).</summary>
internal sealed class GillespieMethod : IMethod
{
    public string Name => "gillespie";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.WellMixed,
        ModelFeatures.Box.Never("Remove the [domain], since this method is well mixed"),
        ModelFeatures.Evolution,
        // The process is exact at all times, so a mesh of times changes nothing.
        ModelFeatures.TimeMesh,
        ModelFeatures.Events,
        LinearTerm.Feature,
        Source.Feature,
        ModelFeatures.Reactions,
    ];

    public IReadOnlyList<Key> Reads { get; } = [SpeciesKeys.Count, SolverKeys.SystemSize];

    public IPlan Plan(Model model, Remarks remarks)
    {
        remarks.NoteUnused("the method gillespie, which has no step", TimeKeys.OfSteps.Select(model.Find));
        return new GillespiePlan(model, remarks);
    }
}
