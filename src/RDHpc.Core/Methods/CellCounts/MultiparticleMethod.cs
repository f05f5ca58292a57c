using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.CellCounts;

/// <summary>Whole particles that drift, diffuse and react in cells, after Vigelius and Meyer (2012).</summary>
internal sealed class MultiparticleMethod : IMethod
{
    private static readonly Key<string> SchemeKey = new(
        "solver.scheme",
        KeyRole.Tuning,
        KeyTypes
            .Choice("first-passage", "fokker-planck", "centred", "centered")
            .Select(word => word == "centered" ? "centred" : word),
        "This chooses the [probabilities of a move](multiparticle.md#moves)."
    )
    {
        Default = "first-passage",
    };

    private static readonly Key<CountMode> ModeKey = new(
        "solver.mode",
        KeyRole.Tuning,
        KeyTypes.Choice(CountMode.Counts, CountMode.Mean),
        "The run follows random counts, or their means."
    )
    {
        Default = CountMode.Counts,
    };

    public string Name => "multiparticle";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        .. CountCapabilities.Takes,
        Diffusion.Feature.Only(Restrictions.ConservativeForm),
        Advection.Feature,
        ExternalPotential.Feature,
    ];

    public IReadOnlyList<Key> Reads { get; } = [.. CountCapabilities.Reads, SchemeKey, ModeKey];

    public IPlan Plan(Model model, Remarks remarks)
    {
        string scheme = model.Get(SchemeKey);
        if (scheme == "centred" && model.Species.FirstOrDefault(HasVaryingItoDiffusion) is { } species)
        {
            throw new InputException(
                model.LocationOf(SchemeKey),
                $"The centred scheme solves Fick's law, but {species.Name} has Itô's form. Use \"first-passage\" or \"fokker-planck\"."
            );
        }

        var lattice = new CountFormulas(model) { IsContinuous = model.Get(ModeKey) == CountMode.Mean };
        return new CountPlan(lattice, Hops, scheme, remarks);

        IEnumerable<Hop> Hops(CountFormulas sites) =>
            new AxisHop(sites, MatchesVariance: scheme == "first-passage").All;
    }

    private static bool HasVaryingItoDiffusion(Species species) =>
        species.Form == DiffusionForm.Ito && species.Diffusion.Any(value => value.DependsOn(Dependence.Space));
}
