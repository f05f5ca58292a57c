using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators.Implicit;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>Reads the orders in time, and how their history is kept.</summary>
internal static class MemoryReader
{
    /// <summary>What a method lists to take the L1 formula.</summary>
    public static Capability CaputoDerivative { get; } =
        CaputoTimeDerivative.Feature.Only(
            new Restriction(
                "with an order above 0 and at most 1",
                "Give such an order, or use time.steady = true for the long-time limit",
                use => use.Model.LeastValue(use.Coefficients[0]) > 0 && use.Model.LargestValue(use.Coefficients[0]) <= 1
            )
        );

    public static bool HasMemory(this Model model) =>
        !model.Time.Steady && model.Species.Any(species => species.TimeOrder != Expr.One);

    /// <summary>Null if the model has none.</summary>
    public static TimeMemory? Read(Model model, Remarks remarks)
    {
        if (!model.HasMemory())
        {
            remarks.NoteUnused("a model without memory", StepperKeys.OfMemory.Select(model.Find));
            if (model.Time.Steady)
            {
                remarks.NoteUnused(
                    "a steady state",
                    model.Species.Select(species => species.Find(CaputoTimeDerivative.Key))
                );
            }

            return null;
        }

        if (model.Species.FirstOrDefault(species => !species.Noise.IsZero) is { } noisy)
        {
            throw new RefusalException(
                noisy.LocationOf(Noise.Key),
                "The L1 formula for time_order cannot take noise.",
                "Remove one of the two"
            );
        }

        bool isFull = model.Get(StepperKeys.History) == "full";
        if (isFull)
        {
            remarks.NoteUnused("the full history", model.Find(StepperKeys.HistoryTolerance));
        }

        double tolerance = model.Get(StepperKeys.HistoryTolerance);

        double recent = ShortestStep(model) / 2;
        ExponentialSum? sum = isFull ? null : new ExponentialSum(tolerance, recent);
        int[] components = [.. model.Species.Where(one => one.TimeOrder != Expr.One).Select(one => one.Index)];
        long fields = components.Length * FieldsAtEnd(model, sum);
        return new TimeMemory(components, sum, recent, (int)(fields / model.Species.Count));
    }

    private static double ShortestStep(Model model)
    {
        if (model.Time.Mesh is { } mesh)
        {
            return mesh.Zip(mesh.Skip(1), (from, to) => to - from).Min();
        }

        return model.Time.Step ?? model.NaturalStep;
    }

    /// <summary>The fields that one component's history has at the end.</summary>
    private static long FieldsAtEnd(Model model, ExponentialSum? sum)
    {
        if (sum is not null)
        {
            return sum.TermsUntil(model.Time.End) + sum.Slow;
        }

        return (long)Math.Min(model.Time.Mesh?.Count ?? model.Time.End / ShortestStep(model), 1e8);
    }
}
