using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>Fourier, sine and cosine transforms, in which diffusion of any order is diagonal.</summary>
internal sealed class SpectralMethod : IMethod
{
    private const int MostSweeps = 100;
    private const string UseDifferences = "set solver.method = \"finite-difference\", which has no spectral operator";

    public string Name => "spectral";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "convolve",
        "species.order",
        "species.hyperdiffusion",
        "species.noise",
        "species.complex",
        "solver.stepper",
        "solver.sweeps",
        "solver.symbol",
        "solver.dealias",
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        RefuseDomain(model);
        model.Species.ToList().ForEach(species => RefuseTerms(model, species));
        ExponentialScheme scheme = ReadScheme(model, remarks);
        WhiteNoise.WarnOfRoughness(model, remarks);
        if (model.Time.Source["tolerance"] is { } tolerance)
        {
            remarks.Note(
                $"{tolerance.KeyLocation}: time.tolerance has no effect on {scheme.Name}, whose step is fixed."
            );
        }

        if (scheme.Starter is not null)
        {
            model.RequireWholeSteps($"{scheme.Name} needs steps of one length");
        }

        Setting solver = model.Solver.Source;
        return new SpectralPlan(
            model,
            new Grid(model.Domain),
            scheme,
            solver["symbol"]?.Choice("spectral", "finite-difference") == "finite-difference",
            solver["dealias"]?.Flag() ?? false
        );
    }

    private static ExponentialScheme ReadScheme(Model model, Remarks remarks)
    {
        Setting? sweeps = model.Solver.Source["sweeps"];
        string name = model
            .Solver.Source["stepper"]
            ?.Choice(["fixed-point", .. ExponentialScheme.All.Select(scheme => scheme.Name)])
            ?? (model.HasNoise ? "imex-euler" : "etdrk4");
        if (name == "fixed-point")
        {
            double count = sweeps is null ? 2 : model.Solver.Number(sweeps);
            return double.IsInteger(count) && count is >= 1 and <= MostSweeps
                ? ExponentialScheme.FixedPoint((int)count)
                : throw sweeps!.WrongKind($"a whole number from 1 to {MostSweeps}");
        }

        if (sweeps is not null)
        {
            remarks.Note($"{sweeps.KeyLocation}: solver.sweeps has no effect on {name}.");
        }

        return ExponentialScheme.All.First(scheme => scheme.Name == name);
    }

    private static void RefuseDomain(Model model)
    {
        GridFormulas.RequireEvenBox(model.Domain, "spectral", UseDifferences);
        if (model.Time.Steady)
        {
            throw model.Time.Source["steady"]!.Error(
                $"The method spectral cannot take a steady state. Remove it, or {UseDifferences}."
            );
        }
    }

    private static void RefuseTerms(Model model, Species species)
    {
        Require(
            "diffusion",
            species.DiffusionTerms.SelectMany(term => term.Diffusion),
            $"Make it so, or {UseDifferences}."
        );
        Require("velocity", species.Velocity, $"Write the drift as a source with dx(...), or {UseDifferences}.");
        Require("linear", [species.Linear, species.Cross?.Linear ?? 0], "Move the part that varies to source.");
        if (species.Boundaries.FirstOrDefault(wall => !wall.Data.IsZero) is { } given)
        {
            throw new InputException(
                given.Location,
                $"The spectral method takes only walls with zero value or zero flux. Use one of those, or {UseDifferences}."
            );
        }

        if (
            species
                .Velocity.Index()
                .Any(v => !v.Item.IsZero && (species.Cross is not null || !model.Domain.Axes[v.Index].Periodic))
        )
        {
            throw new InputException(
                species.LocationOf("velocity"),
                $"The spectral method takes a velocity only for a real species, along periodic axes. Remove it, or {UseDifferences}."
            );
        }

        if (
            species.Order is [var order]
            && order != Expr.Constant(2)
            && species.DiffusionTerms.Any(term => term.Diffusion.Distinct().Count() > 1)
        )
        {
            throw new InputException(
                species.LocationOf("order"),
                "The isotropic operator has one coefficient. Give one diffusion, or an order for each axis, as in [1.5, 1.5]."
            );
        }

        void Require(string key, IEnumerable<Expr> coefficients, string mend) =>
            _ = coefficients.All(value => !value.DependsOn(~Dependence.Parameters))
                ? 0
                : throw new InputException(
                    species.LocationOf(key),
                    $"The spectral method needs a constant {key}, but this one varies. {mend}"
                );
    }
}

/// <param name="UsesDifferences">Takes the symbol of the three-point Laplacian in place of −k².</param>
/// <param name="Dealiases">Drops the upper third of the modes of the reactions.</param>
internal sealed record SpectralPlan(
    Model Model,
    Grid Grid,
    ExponentialScheme Scheme,
    bool UsesDifferences,
    bool Dealiases
) : IPlan
{
    // The state, its rate and spectrum, and the buffers of the transposes.
    private const int FixedFields = 10;

    public string Stepper => Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => (double)Grid.Whole.Count * Model.Species.Count;

    public Basis[] BasesOf(Species species) =>
        [
            .. Grid.Axes.Select(axis => new Basis(
                Grid[axis],
                IsZero(species, new(axis, false)),
                IsZero(species, new(axis, true))
            )),
        ];

    /// <summary>Whole rows if there are enough of them, which saves a transpose.</summary>
    public Partition Split(int ranks) =>
        Transpose.Along(0, Grid.Whole.Size, ranks) is var rows && rows.Ranks == ranks
            ? rows
            : Grid.Split(ranks, default);

    public Share Divide(int ranks)
    {
        Partition partition = Split(ranks);
        int fields =
            FixedFields
            + Scheme.Stages.Length
            + Scheme.Stages.Sum(stage => 1 + stage.Rates.Count(weight => weight is not null));
        return new Share(
            Grid.Describe(partition),
            new Shape(Grid.Dimensions == 1 ? Grid.Whole.Size : partition.LargestBlock, default).Bytes(
                fields * Model.Species.Count
            )
        );
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new SpectralSolver(this, ranks, device, remarks);

    public IPlan Sample(long points) => this with { Grid = Grid.Sample(Math.Min(points, 1 << 15)) };

    private static bool IsZero(Species species, Side side) => species.Boundaries[side.Index].Kind == BoundaryKind.Value;
}
