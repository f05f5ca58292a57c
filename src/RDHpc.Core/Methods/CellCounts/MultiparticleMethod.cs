using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.CellCounts;

/// <summary>Whole particles that drift, diffuse and react in cells, after Vigelius and Meyer (2012).</summary>
internal sealed class MultiparticleMethod : IMethod
{
    public string Name => "multiparticle";

    public IReadOnlyCollection<string> Keys { get; } =
    ["species.count", "species.position", "solver.system_size", "solver.scheme", "solver.mode"];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Setting? choice = model.Solver.Source["scheme"];
        string scheme = choice?.Choice("first-passage", "fokker-planck", "centred", "centered") ?? "first-passage";
        scheme = scheme == "centered" ? "centred" : scheme;
        foreach (
            Species species in model.Species.Where(one => one.Diffusion.Any(value => value.DependsOn(Dependence.Space)))
        )
        {
            if (species.Form == DiffusionForm.Laplacian)
            {
                throw species.Settings["form"]!.Error(
                    "DΔu with a varying D does not keep particles, so multiparticle cannot honour it. Use \"flux\" or \"ito\", or finite-difference."
                );
            }

            if (species.Form == DiffusionForm.Ito && scheme == "centred")
            {
                throw choice!.Error(
                    $"The centred scheme solves Fick's law, but {species.Name} has Itô's form. Use \"first-passage\" or \"fokker-planck\"."
                );
            }
        }

        bool isMean = model.Solver.Source["mode"]?.Choice("counts", "mean") == "mean";
        return new CountPlan(
            CountFormulas.For(model, Name) with
            {
                IsContinuous = isMean,
            },
            lattice => new AxisHop(lattice, MatchesVariance: scheme == "first-passage").All,
            scheme,
            remarks
        );
    }
}
