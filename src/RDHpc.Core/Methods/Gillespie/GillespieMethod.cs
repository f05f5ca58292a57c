using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;

namespace RDHpc.Methods.Gillespie;

/// <summary>The exact jump process of one well-mixed volume, by the direct method of Gillespie (1977).</summary>
internal sealed class GillespieMethod : IMethod
{
    public string Name => "gillespie";

    public IReadOnlyCollection<string> Keys { get; } = ["events", "species.count", "solver.system_size"];

    public IPlan Plan(Model model, Remarks remarks)
    {
        if (model.Domain.Dimensions > 0)
        {
            throw new InputException(
                model.Domain.Location,
                "The method gillespie is well mixed, and cannot honour a [domain]. Remove it, or set solver.method = \"multiparticle\"."
            );
        }

        if (model.Time.Steady)
        {
            throw model.Time.Source["steady"]!.Error(
                "A random process has no steady state to stop at. Give time.end, or use finite-difference."
            );
        }

        remarks.NoteIdle(
            model.Time.Source.Entries.Where(key => !key.Is("end") && !key.Is("steady")),
            "the method gillespie, which has no step"
        );

        return new GillespiePlan(model, remarks);
    }
}
