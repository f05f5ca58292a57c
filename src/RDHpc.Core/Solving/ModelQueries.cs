using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Solving;

/// <summary>What several methods ask of a model.</summary>
internal static class ModelQueries
{
    /// <summary>Where a message about the step points: at time.step, or at [time] if the step was chosen.</summary>
    public static Location StepLocation(this Model model) => model.LocationOf(TimeKeys.Step);

    public static bool IsFractional(this Species species) => species.Term<FractionalDiffusion>() is not null;

    public static bool Moves(this Species species) =>
        species.Diffusion.Concat(species.Velocity).Any(term => !term.IsZero);

    /// <summary>True if it is the same along all axes, and depends on parameters alone.</summary>
    public static bool HasOneConstantDiffusion(this Species species) =>
        species.Diffusion.Distinct().Count() == 1 && !species.Diffusion[0].DependsOn(~Dependence.Parameters);
}
