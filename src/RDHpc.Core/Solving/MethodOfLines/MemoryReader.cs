using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators.Implicit;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>Reads the orders in time, and how their history is kept.</summary>
internal static class MemoryReader
{
    public static IReadOnlyList<string> Keys { get; } =
    ["species.time_order", "solver.history", "solver.history_tolerance"];

    public static bool HasMemory(this Model model) =>
        !model.Time.Steady && model.Species.Any(species => species.TimeOrder != Expr.One);

    /// <summary>Null if the model has none.</summary>
    public static TimeMemory? Read(Model model, Remarks remarks)
    {
        Setting? kind = model.Solver.Source["history"];
        Setting? given = model.Solver.Source["history_tolerance"];
        if (
            model.Species.FirstOrDefault(species =>
                !(model.LeastValue(species.TimeOrder) > 0 && model.LargestValue(species.TimeOrder) <= 1)
            ) is
            { } wrong
        )
        {
            throw wrong.Settings["time_order"]!.Error(
                "An order in time must be above 0 and at most 1. For the long-time limit, use time.steady = true."
            );
        }

        if (!model.HasMemory())
        {
            remarks.NoteIdle([kind, given], "a model without memory");
            remarks.NoteIdle(
                model.Time.Steady ? model.Species.Select(species => species.Settings["time_order"]) : [],
                "a steady state"
            );
            return null;
        }

        if (model.Species.FirstOrDefault(species => !species.Noise.IsZero) is { } noisy)
        {
            throw new InputException(
                noisy.LocationOf("noise"),
                "The L1 formula for time_order cannot take noise. Remove one of the two."
            );
        }

        bool isFull = kind?.Choice("exponentials", "full") == "full";
        remarks.NoteIdle(isFull ? [given] : [], "the full history");
        double tolerance = given is null ? 1e-10 : model.Solver.Number(given);
        if (tolerance is not (>= 1e-14 and <= 0.1))
        {
            throw given!.WrongKind("from 1e-14 to 0.1");
        }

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
