using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// Particles on sites of limited capacity that follow microscopic rules. Their events are counted to give macroscopic
/// rates, after Swailem and Täuber (2024).
/// </summary>
internal sealed class LatticeGasMethod : IMethod
{
    private static readonly Restriction CellCentred = new(
        "with its values in the cells",
        "Set domain.centering = \"cell\"",
        use => !use.Model.Domain.Axes.Any(axis => axis.HasWallNodes)
    )
    {
        Reason = "a node on a wall has half a cell, and all its sites must be alike",
    };

    private static readonly Restriction SquareCells = new(
        "on cells with equal sides",
        "Choose domain.cells so",
        HasSquareCells
    )
    {
        Reason = "all neighbours of a site are alike",
    };

    public string Name => "lattice-gas";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box.Only(CellCentred),
        ModelFeatures.Region,
        ModelFeatures.Evolution,
        Diffusion.Feature.Only(Restrictions.OneConstantCoefficient, SquareCells),
        LinearTerm.Feature.Never("Write it as a reaction with a propensity"),
        Source.Feature.Never("Write it as reactions with a propensity"),
        ModelFeatures.Reactions,
        Periodic.Feature,
        Dirichlet.Feature.Never("Use \"periodic\" or \"no-flux\""),
        Neumann.Feature.Only(Restrictions.Homogeneous),
        Flux.Feature.Only(Restrictions.Homogeneous),
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [SpeciesKeys.Count, SpeciesKeys.Position, ReactionKeys.Propensity, SolverKeys.SystemSize, .. GasKeys.All];

    /// <summary>Its time counts Monte Carlo steps, and its particles exclude each other.</summary>
    public bool Reinterprets(Model model) => model.Reactions.All(reaction => reaction.Propensity is null);

    public IPlan Plan(Model model, Remarks remarks)
    {
        Key<double>[] times = [TimeKeys.End, OutputKeys.Every, OutputKeys.ObserveEvery];
        foreach (Key<double> key in times)
        {
            if (model.Find(key) is { } time && !double.IsInteger(time.Value))
            {
                throw time.WrongKind("a whole number of Monte Carlo steps");
            }
        }

        remarks.NoteUnused(
            "the method lattice-gas, whose time counts Monte Carlo steps",
            TimeKeys.OfSteps.Select(model.Find)
        );
        return new GasPlan(new CountFormulas(model), new RuleCompiler(model, remarks).Compile());
    }

    private static bool HasSquareCells(Occurrence use)
    {
        double[] spacings = [.. use.Model.Domain.Axes.Select(axis => axis.Length / axis.Cells)];
        return spacings.Max() <= spacings.Min() * (1 + 1e-9);
    }
}
