using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Spectral;

/// <summary>Fourier, sine and cosine transforms, in which diffusion of any order is diagonal.</summary>
internal sealed class SpectralMethod : IMethod
{
    private const string UseDifferences = "set solver.method = \"finite-difference\", which has no spectral operator";

    private static readonly string[] StepperKeys = [.. SchemeReader.Keys.Except(["preconditioner", "linear_solver"])];

    public string Name => "spectral";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "convolve",
        "species.order",
        "species.hyperdiffusion",
        "species.noise",
        "species.complex",
        "solver.symbol",
        "solver.dealias",
        .. StepperKeys.Select(key => $"solver.{key}"),
        .. MemoryReader.Keys,
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        GridFormulas.RequireEvenBox(model.Domain, "spectral", UseDifferences);
        model.Species.ToList().ForEach(species => RefuseTerms(model, species));
        Setting solver = model.Solver.Source;
        bool usesDifferences = solver["symbol"]?.Choice("spectral", "finite-difference") == "finite-difference";
        bool hasMemory = model.HasMemory();
        if (hasMemory)
        {
            remarks.NoteIdle([solver["dealias"], solver["coupling"]], "the L1 formula");
        }

        var defaults = new StepperDefaults(TimeSchemes.Etdrk4, TimeSchemes.Etdrk4, [Preconditioner.Diagonalisation])
        {
            WithNoise = TimeSchemes.ImexEuler,
            Functions = OperatorFunctions.Diagonal,
            Adapt = SchemeReader.AsResolvent,
            ChoosesWholeSteps = true,
            Keys = hasMemory ? [.. StepperKeys.Except(["coupling"])] : StepperKeys,
        };
        Stepping stepping = new SchemeReader(model, remarks, defaults).Read();
        WhiteNoise.WarnOfRoughness(model, remarks);
        bool dealiases = !hasMemory && solver["dealias"]?.Flag() == true;
        return new SpectralPlan(model, new Grid(model.Domain), stepping, usesDifferences, dealiases);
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
