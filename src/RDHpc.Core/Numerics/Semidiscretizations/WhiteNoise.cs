using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>
/// Space-time white noise as a forcing that is constant on each cell for one step: amplitude·η/√(Δt·volume). The
/// amplitude is taken at the start of the step, which is Itô's reading whatever the stepper.
/// </summary>
/// <remarks>
/// With a noise step, a step takes the mean of the draws of all the noise steps in it. Runs with different steps then
/// follow one path.
/// </remarks>
internal sealed class WhiteNoise : IRandomForcing
{
    private static readonly Port Forcing = new("noise");
    private static readonly RuntimeScalar Number = new("noise step");
    private static readonly RuntimeScalar Scale = new("noise scale");
    private static readonly RuntimeScalar IsFirst = new("first draw");

    private readonly Sweep draw;
    private readonly Scalar time;
    private readonly Scalar drawNumber;
    private readonly Scalar scale;
    private readonly Scalar isFirst;
    private readonly double? noiseStep;

    /// <param name="translate">Turns an expression of the model into a formula.</param>
    public WhiteNoise(Model model, Subdomain subdomain, Func<Expr, Expr> translate)
    {
        Scalars scalars = subdomain.Scalars;
        noiseStep = model.Time.NoiseStep;
        time = scalars[RuntimeScalar.Time];
        drawNumber = scalars[Number];
        scale = scalars[Scale];
        isFirst = scalars[IsFirst];
        subdomain.Workspace.Allocate(Forcing, model.Species.Count);
        IEnumerable<Assignment> forcings = model.Species.Where(species => !species.Noise.IsZero).Select(Force);
        draw = new Sweep(subdomain, new Formula { Assignments = [.. forcings], OptimiseForSize = true });

        Assignment Force(Species species)
        {
            Expr normal = Philox.Draw(
                new RandomDraw(Normal: true, StableHash.Of($"noise of {species.Name}")),
                subdomain.PointNumber,
                Number
            );
            Expr value = translate(species.Noise) * normal * Scale / Sqrt(subdomain.Weight * subdomain.CellVolume);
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
            double roughness = Enumerable.Range(0, dimensions).Sum(axis => 1 / SmoothingOrder(model, species, axis));
            if (roughness >= 1)
            {
                remarks.Warn(
                    $"noise {species.Section.Name}",
                    $"{species.LocationOf(Noise.Key)}: White noise on {species.Section.Name} has no limit in {Wording.Count(dimensions, "dimension")} "
                        + "at this order of diffusion: its variance grows without bound as the grid is refined."
                );
            }
        }
    }

    public void Draw(long number, TimeStep step)
    {
        long draws = noiseStep is { } fine ? (long)Math.Round(step.Length / fine) : 1;
        time.Value = step.Start;
        scale.Value = 1 / Math.Sqrt(step.Length * draws);
        for (long i = 0; i < draws; i++)
        {
            drawNumber.Value = number * draws + i;
            isFirst.Value = i == 0 ? 1 : 0;
            draw.Run();
        }
    }

    private static double SmoothingOrder(Model model, Species species, int axis)
    {
        if (!species.Hyperdiffusion.IsZero)
        {
            return 4;
        }

        return species.Diffusion[axis].IsZero ? 0 : model.LeastValue(species.OrderAlong(axis));
    }
}
