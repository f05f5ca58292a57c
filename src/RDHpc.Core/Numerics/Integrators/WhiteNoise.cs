using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Space-time white noise as a forcing that is constant on each cell for one step: amplitude·η/√(Δt·volume). The
/// amplitude is taken at the start of the step, which is Itô's reading whatever the stepper.
/// </summary>
/// <remarks>
/// With a noise step, a step takes the mean of the draws of all the noise steps in it. Runs with different steps then
/// follow one path.
/// </remarks>
internal sealed class WhiteNoise
{
    private static readonly Port Forcing = new("noise");
    private static readonly RuntimeScalar Number = new("noise step");
    private static readonly RuntimeScalar Scale = new("noise scale");
    private static readonly RuntimeScalar IsFirst = new("first draw");

    private readonly Sweep draw;
    private readonly Scalar time;
    private readonly Scalar number;
    private readonly Scalar scale;
    private readonly Scalar isFirst;
    private readonly double? noiseStep;

    /// <param name="translate">Turns an expression of the model into a formula.</param>
    public WhiteNoise(Model model, GridBlock block, Func<Expr, Expr> translate)
    {
        Scalars scalars = block.Scalars;
        noiseStep = model.Time.NoiseStep;
        time = scalars[RuntimeScalar.Time];
        number = scalars[Number];
        scale = scalars[Scale];
        isFirst = scalars[IsFirst];
        block.Workspace.Allocate(Forcing, model.Species.Count);
        IEnumerable<Assignment> forcings = model.Species.Where(species => !species.Noise.IsZero).Select(Force);
        draw = new Sweep(block, new Formula { Assignments = [.. forcings], OptimiseForSize = true });

        Assignment Force(Species species)
        {
            Expr normal = Philox.Draw(
                new RandomDraw(Normal: true, StableHash.Of($"noise of {species.Name}")),
                block.Grid.Ordinal,
                Number
            );
            Expr value = translate(species.Noise) * normal * Scale / Sqrt(block.Grid.Weight * block.Grid.CellVolume);
            return new(Forcing[species.Index], If(IsFirst, 0, Forcing[species.Index]) + value);
        }
    }

    /// <summary>What the noise adds to a species' rate.</summary>
    public static Expr Term(Species species) => species.Noise.IsZero ? 0 : (Expr)Forcing[species.Index];

    /// <summary>White noise has a limit under refinement only if the operator's order is above the dimension.</summary>
    public static void WarnOfRoughness(Model model, Remarks remarks)
    {
        int dimensions = model.Domain.Dimensions;
        foreach (Species species in model.Species.Where(species => !species.Noise.IsZero))
        {
            double roughness = Enumerable
                .Range(0, dimensions)
                .Sum(axis =>
                    1
                    / (
                        !species.Hyperdiffusion.IsZero ? 4
                        : species.Diffusion[axis].IsZero ? 0
                        : model.LeastValue(species.OrderAlong(axis))
                    )
                );
            if (roughness >= 1)
            {
                remarks.Warn(
                    $"noise {species.Settings.Key}",
                    $"{species.LocationOf("noise")}: White noise on {species.Settings.Key} has no limit in {Wording.Count(dimensions, "dimension")} "
                        + "at this order of diffusion: its variance grows without bound as the grid is refined."
                );
            }
        }
    }

    /// <summary>Collective. Fills the forcing for one step.</summary>
    public void Draw(long step, double from, double length)
    {
        long draws = noiseStep is { } fine ? (long)Math.Round(length / fine) : 1;
        time.Value = from;
        scale.Value = 1 / Math.Sqrt(length * draws);
        for (long i = 0; i < draws; i++)
        {
            number.Value = step * draws + i;
            isFirst.Value = i == 0 ? 1 : 0;
            draw.Run();
        }
    }
}
