using RDHpc.Diagnostics;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Features;

/// <summary>Finds every place where a model has a feature.</summary>
internal sealed class FeatureSurvey
{
    private readonly Model model;
    private readonly List<Occurrence> found = [];

    private FeatureSurvey(Model model) => this.model = model;

    /// <summary>The domain comes first, since it is the first thing to change if a method lacks several.</summary>
    public static IReadOnlyList<Occurrence> Of(Model model)
    {
        var survey = new FeatureSurvey(model);
        survey.AddDomain();
        survey.AddEquations();
        survey.AddTime();
        survey.AddBoundaries();
        return survey.found;
    }

    private void AddDomain()
    {
        Domain domain = model.Domain;
        if (model.Find(DomainKeys.Mesh) is { } mesh)
        {
            Add(ModelFeatures.Mesh, mesh);
        }
        else if (model.Find(DomainKeys.Graph) is { } graph)
        {
            Add(ModelFeatures.Graph, graph);
        }
        else if (domain.Dimensions == 0)
        {
            Add(ModelFeatures.WellMixed, "a model without a [domain]", model.LocationOf(SolverKeys.Method));
        }
        else
        {
            Add(ModelFeatures.Box, "a [domain] that is a box", domain.Location);
        }

        if (model.Get(SurfaceKeys.Surfaces).Count > 0)
        {
            Add(ModelFeatures.Surfaces, model.Find(SurfaceKeys.Surfaces)!);
        }

        if (
            model
                .Species.Select(species => species.Find(FluidKeys.Friction))
                .FirstOrDefault(given => given is not null) is
            { } friction
        )
        {
            Add(ModelFeatures.Fluid, friction);
        }

        if (domain.Axes.Any(axis => axis.Lines is not null))
        {
            Add(ModelFeatures.StretchedGrid, "a stretched grid", domain.Location);
        }

        if (model.Find(DomainKeys.Inside) is { } inside)
        {
            Add(ModelFeatures.Region, inside);
        }
    }

    private void AddEquations()
    {
        foreach (Species species in model.Species)
        {
            foreach (Term term in species.Terms.Where(term => !term.Vanishes))
            {
                found.Add(
                    new Occurrence(model, term.Kind, term.Label, term.Location)
                    {
                        KeyLocation = term.Origin.KeyLocation,
                        Coefficients = term.Coefficients,
                        Species = species,
                        Term = term,
                    }
                );
            }

            if (species.Partner is not null)
            {
                Add(ModelFeatures.ComplexSpecies, species.Find(SpeciesKeys.Complex)!);
            }
        }

        foreach (Reaction reaction in model.Reactions)
        {
            found.Add(
                new Occurrence(model, ModelFeatures.Reactions, "reactions", reaction.Section.Location)
                {
                    Coefficients = [reaction.Flux],
                }
            );
        }

        if (model.FirstConvolution is { } user)
        {
            Add(ModelFeatures.Convolution, $"convolve(...) in {user.Path}", user.KeyLocation);
        }

        if (model.Events.Count > 0)
        {
            Add(ModelFeatures.Events, model.Find(EventKeys.Events)!);
        }
    }

    private void AddTime()
    {
        if (model.Time.Steady)
        {
            Add(ModelFeatures.SteadyState, "a steady state", model.LocationOf(TimeKeys.Steady));
        }
        else
        {
            Add(ModelFeatures.Evolution, "evolution in time", model.LocationOf(TimeKeys.End));
        }

        if (model.Time.Mesh is not null)
        {
            Add(ModelFeatures.TimeMesh, model.Find(TimeKeys.Mesh)!);
        }
    }

    private void AddBoundaries()
    {
        // A graph has no boundary.
        if (model.Domain.Graph is not null)
        {
            return;
        }

        Side[] sides = [.. Side.All(model.Domain.Dimensions)];
        foreach (Species species in model.Species)
        {
            foreach ((int index, BoundaryCondition condition) in species.Boundaries.Index())
            {
                AddBoundary(species, condition, sides.ElementAtOrDefault(index));
            }

            if (model.Domain.Region is not null || model.Domain.Mesh is not null)
            {
                AddBoundary(species, species.Cut, side: null);
            }
        }
    }

    private void AddBoundary(Species species, BoundaryCondition condition, Side? side)
    {
        string name = condition is Flux { IsClosed: true } ? "a no-flux wall" : condition.Type.Name;
        string label = side is null ? name : $"{name} on {side}";
        found.Add(
            new Occurrence(model, condition.Type, label, condition.Location)
            {
                Coefficients = [condition.Data],
                Species = species,
                Boundary = condition,
                Side = side,
            }
        );
    }

    private void Add(Feature feature, Given given) =>
        found.Add(new Occurrence(model, feature, given.Path, given.Location) { KeyLocation = given.KeyLocation });

    private void Add(Feature feature, string label, Location location) =>
        found.Add(new Occurrence(model, feature, label, location));
}
