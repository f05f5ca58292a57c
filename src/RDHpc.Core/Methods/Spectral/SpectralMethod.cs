using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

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
        "solver.tolerance",
        .. MemoryReader.Keys,
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        RefuseDomain(model);
        model.Species.ToList().ForEach(species => RefuseTerms(model, species));
        Setting solver = model.Solver.Source;
        bool usesDifferences = solver["symbol"]?.Choice("spectral", "finite-difference") == "finite-difference";
        if (model.HasMemory())
        {
            remarks.NoteIdle([solver["sweeps"], solver["dealias"]], "the L1 formula");
            Stepping stepping = new SchemeReader(model, remarks, "l1", Preconditioner.Diagonalisation)
            {
                Honoured = ["stepper", "tolerance"],
            }.Read();
            return new MemoryPlan(
                new(model, new Grid(model.Domain), ExponentialScheme.All[0], usesDifferences, Dealiases: false),
                stepping
            );
        }

        MemoryReader.Read(model, remarks);
        ExponentialScheme scheme = ReadScheme(model, remarks);
        WhiteNoise.WarnOfRoughness(model, remarks);
        remarks.NoteIdle(
            [model.Time.Source["tolerance"], solver["tolerance"]],
            $"{scheme.Name}, whose step is fixed and solves nothing"
        );
        if (scheme.Starter is not null)
        {
            model.RequireWholeSteps($"{scheme.Name} needs steps of one length");
        }

        return new SpectralPlan(
            model,
            new Grid(model.Domain),
            scheme,
            usesDifferences,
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
            if (double.IsInteger(count) && count is >= 1 and <= MostSweeps)
            {
                return ExponentialScheme.FixedPoint((int)count);
            }

            throw sweeps!.WrongKind($"a whole number from 1 to {MostSweeps}");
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

        void Require(string key, IEnumerable<Expr> coefficients, string mend)
        {
            if (!coefficients.All(value => !value.DependsOn(~Dependence.Parameters)))
            {
                throw new InputException(
                    species.LocationOf(key),
                    $"The spectral method needs a constant {key}, but this one varies. {mend}"
                );
            }
        }
    }
}
