using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Runs.Ensembles;

namespace RDHpc.Runs;

/// <summary>Checks of a whole model that hold for every method.</summary>
internal static class ModelReview
{
    public static void Review(Model model, Remarks remarks)
    {
        RefuseProbesOutside(model);
        RefuseNegativeRates(model);
        RefusePositionsOutside(model);
        if (model.Time.NoiseStep is not null && model.HasNoise)
        {
            model.RequireWholeSteps("A path with time.noise_step needs steps of one length");
        }
        else if (model.Time.Source["noise_step"] is { } noiseStep)
        {
            remarks.Note($"{noiseStep.KeyLocation}: time.noise_step has no effect without noise.");
        }

        string[] spatial =
            model.Domain.Dimensions == 0 ? ["diffusion", "form", "boundary", "order", "hyperdiffusion"] : [];
        foreach (
            Setting idle in model
                .Species.SelectMany(_ => spatial, (species, key) => species.Settings[key])
                .OfType<Setting>()
        )
        {
            remarks.Note($"{idle.KeyLocation}: {idle.Path} has no effect without a [domain].");
        }

        foreach (SweptParameter swept in model.Ensemble.Sweep)
        {
            if (
                model.File.Overrides.Any(assignment =>
                    assignment.StartsWith($"parameters.{swept.Name}=", StringComparison.Ordinal)
                )
            )
            {
                remarks.Note($"--set parameters.{swept.Name} has no effect, since {swept.Name} is swept.");
            }
        }
    }

    private static void RefuseNegativeRates(Model model)
    {
        var values = new Scalars();
        foreach (
            Realisation extreme in model.RandomParameters.Any() && model.Reactions.Count > 0
                ? new Sampler(model).Extremes()
                : []
        )
        {
            model.SetParameters(values, extreme);
            if (
                model.Reactions.FirstOrDefault(reaction =>
                    values.Evaluate(reaction.Rate) < 0 || values.Evaluate(reaction.ReverseRate) < 0
                ) is
                { } wrong
            )
            {
                throw wrong.Settings[values.Evaluate(wrong.Rate) < 0 ? "rate" : "reverse_rate"]!.Error(
                    "This rate constant is negative for some values of the random parameters. Give them a narrower range."
                );
            }
        }
    }

    private static void RefusePositionsOutside(Model model)
    {
        foreach (Species species in model.Species)
        {
            foreach ((double place, DomainAxis axis) in (species.Position ?? []).Zip(model.Domain.Axes))
            {
                if (!(place >= axis.Min && place <= axis.Max))
                {
                    throw new InputException(
                        species.LocationOf("position"),
                        $"{Wording.Number(place)} is outside the domain's [{Wording.Number(axis.Min)}, {Wording.Number(axis.Max)}]. Choose a point inside."
                    );
                }
            }
        }
    }

    /// <summary>A point that is known now should not wait for the run to be found wrong.</summary>
    private static void RefuseProbesOutside(Model model)
    {
        var values = new Scalars();
        model.SetParameters(values, new Realisation(0, [.. model.RandomParameters.Select(_ => double.NaN)]));
        IEnumerable<Named> terms = model.Species.Select(species => new Named(
            species.Name,
            model.LocalRate(species) + species.Initial,
            species.LocationOf("source")
        ));
        foreach (Named named in model.Observables.Concat(terms))
        {
            foreach (
                (int axis, Expr coordinate) in new[] { named.Value }
                    .AllSymbols<Reduction>()
                    .SelectMany(r => r.Point.Index())
            )
            {
                if (
                    values.Evaluate(coordinate) is not double.NaN and var place
                    && Probe.Objection(model.Domain, axis, place) is { } objection
                )
                {
                    throw new InputException(named.Location, objection);
                }
            }
        }
    }
}
