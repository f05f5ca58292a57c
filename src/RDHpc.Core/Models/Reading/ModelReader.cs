using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Reading;

/// <summary>Turns a model file into a checked <see cref="Model"/>.</summary>
internal static class ModelReader
{
    public static Model Read(ModelFile file, Vocabulary vocabulary)
    {
        var scope = new ModelScope(file.ReadSettings(), vocabulary, file.Path);
        Section root = scope.Root;
        SolverSettings solver = root.Get(ModelKeys.Solver);
        IReadOnlyList<Surface> surfaces = root.Get(SurfaceKeys.Surfaces);
        Species[] species = new SpeciesReader(scope).Read();
        Domain domain = scope.Unstructured ?? DomainReader.Read(root, species);
        scope.Domain = domain;
        Reaction[] reactions = ReactionReader.Read(root);
        IReadOnlyList<Event> events = root.Get(EventKeys.Events);
        IReadOnlyList<Potential> potentials = root.Get(PotentialKeys.Potentials);
        TimeSettings time = root.Get(ModelKeys.Time);
        OutputSettings output = root.Get(ModelKeys.Output);
        Named[] observables = ObservableReader.Read(root);
        scope.CheckMethodKeys(root, table: "");
        scope.CountFilesAgain(scope.SpeciesSections, Noise.Key);
        var model = new Model
        {
            File = file,
            Section = root,
            Seed = root.Get(ModelKeys.Seed),
            Parameters = scope.Parameters,
            Definitions = scope.Definitions,
            Domain = domain,
            Species = species,
            Reactions = reactions,
            Events = events,
            Potentials = potentials,
            Histograms = root.Get(HistogramKeys.Histograms),
            Time = time,
            Solver = solver,
            Output = output,
            Observables = observables,
            Ensemble = EnsembleReader.Read(root, observables),
            FirstConvolution = scope.FirstConvolution,
            Files = [.. scope.Files.Fields],
            FileFingerprint = unchecked(
                scope.Files.Fingerprint
                + (domain.Mesh?.Fingerprint ?? domain.Graph?.Fingerprint ?? 0)
                + SurfaceReader.Fingerprint(surfaces)
            ),
        };
        if (time.Steady)
        {
            RefuseTimeInSteadyState(model);
        }

        return model;
    }

    private static void RefuseTimeInSteadyState(Model model)
    {
        foreach (Species species in model.Species)
        {
            Expr[] expressions =
            [
                model.LocalRate(species),
                .. species.Terms.SelectMany(term => term.Coefficients),
                .. species.Boundaries.Append(species.Cut).Select(wall => wall.Data),
            ];
            if (expressions.AllSymbols<RuntimeScalar>().Any())
            {
                throw new InputException(
                    model.LocationOf(TimeKeys.Steady),
                    $"The equation or walls of {species.Section.Name} depend on t, so there is no steady state. Remove t, or give time.end."
                );
            }
        }
    }
}
