using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Turns a model file into a checked <see cref="Model"/>.</summary>
internal static class ModelReader
{
    public static Model Read(ModelFile file)
    {
        Setting root = file.ReadSettings()
            .Only(
                "seed",
                "parameters",
                "definitions",
                "domain",
                "species",
                "reactions",
                "events",
                "potentials",
                "histograms",
                "surfaces",
                "contacts",
                "residences",
                "walls",
                "electrostatics",
                "profiles",
                "time",
                "solver",
                "observables",
                "output",
                "ensemble"
            );
        var scope = new ModelScope(root, UnstructuredReader.Read(root["domain"], file.Path), file.Path);
        Setting solver = root.Section("solver").Only(["method", "allow_unstable", .. OptionalKeys.In("solver")]);
        bool allowUnstable = solver["allow_unstable"]?.Flag() ?? false;
        double temperature = solver["kT"] is { } kT ? scope.Positive(kT) : 1;
        Surface[] surfaces = SurfaceReader.Surfaces(scope, root.Section("surfaces"), file.Path);
        Species[] species = new SpeciesReader(scope, root, allowUnstable, temperature).Read();
        Domain domain = scope.Unstructured ?? DomainReader.Read(scope, root, species);
        Reaction[] reactions = ReactionReader.Read(scope, root["reactions"], onSurfaces: surfaces.Length > 0);
        Event[] events = EventReader.Read(scope, root);
        Potential[] potentials = ParticleReader.Potentials(scope, root["potentials"]);
        TimeSettings time = TimeReader.ReadTime(scope, root.Section("time"));
        OutputSettings output = TimeReader.ReadOutput(scope, root.Section("output"), time.End);
        Named[] observables = ObservableReader.Read(scope, root.Section("observables"), root.Section("species"));
        var model = new Model
        {
            File = file,
            Seed = root["seed"] is { } seed ? seed.Value as long? ?? throw seed.WrongKind("a whole number") : 0,
            Parameters = scope.Parameters,
            Definitions = scope.Definitions,
            Domain = domain,
            Species = species,
            Reactions = reactions,
            Events = events,
            Potentials = potentials,
            Histograms = ParticleReader.Histograms(scope, root.Section("histograms")),
            Surfaces = surfaces,
            Contacts = SurfaceReader.Contacts(scope, root),
            Residences = SurfaceReader.Residences(scope, root.Section("residences")),
            Walls = ElectrolyteReader.HasFluid(root)
                ? ElectrolyteReader.Walls(scope, root.Section("walls"), domain)
                : [],
            Electrostatics = ElectrolyteReader.Electrostatics(scope, root.Section("electrostatics")),
            Profiles = ElectrolyteReader.Profiles(scope, root.Section("profiles"), domain),
            Time = time,
            Solver = new SolverSettings(allowUnstable, solver, scope.Number)
            {
                SystemSize = solver["system_size"] is { } size ? scope.Positive(size) : 1,
                Temperature = temperature,
            },
            Output = output,
            OptionalKeys = OptionalKeys.InUse(scope, root),
            Observables = observables,
            Ensemble = EnsembleReader.Read(scope, root.Section("ensemble"), observables),
            Files = scope.Files.Fields,
            FileFingerprint = unchecked(
                scope.Files.Fingerprint
                + (domain.Mesh?.Fingerprint ?? domain.Graph?.Fingerprint ?? 0)
                + SurfaceReader.Fingerprint(surfaces)
            ),
        };
        RefuseTimeInSteadyState(model);
        return model;
    }

    private static void RefuseTimeInSteadyState(Model model)
    {
        foreach (Species species in model.Time.Steady ? model.Species : [])
        {
            IEnumerable<Expr> walls = species.Boundaries.Append(species.Cut).Select(wall => wall.Data);
            Expr[] terms =
            [
                model.LocalRate(species),
                .. species.DiffusionTerms.SelectMany(term => term.Diffusion),
                .. species.Velocity,
                .. walls,
            ];
            if (terms.AllSymbols<RuntimeScalar>().Any())
            {
                throw model.Time.Source["steady"]!.Error(
                    $"The equation or walls of {species.Settings.Key} depend on t, so there is no steady state. Remove t, or give time.end."
                );
            }
        }
    }
}
