using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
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
        else if (model.Find(TimeKeys.NoiseStep) is { } noiseStep)
        {
            remarks.Note($"{noiseStep.KeyLocation}: time.noise_step has no effect without noise.");
        }

        if (model.Domain.Dimensions == 0)
        {
            NoteSpatialKeys(model, remarks);
        }

        foreach (SweptParameter swept in model.Ensemble.Sweep)
        {
            string prefix = $"parameters.{swept.Name}=";
            if (model.File.Overrides.Any(assignment => assignment.StartsWith(prefix, StringComparison.Ordinal)))
            {
                remarks.Note($"--set parameters.{swept.Name} has no effect, since {swept.Name} is swept.");
            }
        }
    }

    private static void NoteSpatialKeys(Model model, Remarks remarks)
    {
        Key[] spatial =
        [
            Diffusion.Key,
            Diffusion.FormKey,
            SpeciesKeys.Boundary,
            FractionalDiffusion.OrderKey,
            Hyperdiffusion.Key,
        ];
        foreach (Given unused in model.Species.SelectMany(species => spatial.Select(species.Find)).OfType<Given>())
        {
            remarks.Note($"{unused.KeyLocation}: {unused.Path} has no effect without a [domain].");
        }
    }

    private static void RefuseNegativeRates(Model model)
    {
        if (!model.RandomParameters.Any() || model.Reactions.Count == 0)
        {
            return;
        }

        var values = new Scalars();
        foreach (Realisation extreme in new Sampler(model).Extremes())
        {
            model.SetParameters(values, extreme);
            foreach (Reaction reaction in model.Reactions)
            {
                Refuse(reaction.Rate, reaction.Section.LocationOf(ReactionKeys.Rate));
                Refuse(reaction.ReverseRate, reaction.Section.LocationOf(ReactionKeys.ReverseRate));
            }
        }

        void Refuse(Expr rate, Location location)
        {
            if (values.Evaluate(rate) < 0)
            {
                throw new InputException(
                    location,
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
                        species.LocationOf(SpeciesKeys.Position),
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
            species.LocationOf(Source.Key)
        ));
        foreach (Named named in model.Observables.Concat(terms))
        {
            IEnumerable<Reduction> reductions = new[] { named.Value }.AllSymbols<Reduction>();
            foreach ((int axis, Expr coordinate) in reductions.SelectMany(reduction => reduction.Point.Index()))
            {
                double place = values.Evaluate(coordinate);
                if (!double.IsNaN(place) && Probe.Objection(model.Domain, axis, place) is { } objection)
                {
                    throw new InputException(named.Location, objection);
                }
            }
        }
    }
}
