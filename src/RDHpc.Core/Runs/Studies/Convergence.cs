using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Storage;

namespace RDHpc.Runs.Studies;

/// <summary>Runs a model on ever finer grids or steps, and finds its errors at the end time and their orders.</summary>
internal sealed class Convergence
{
    private readonly Model model;
    private readonly Refinement refinement;
    private readonly int levels;
    private readonly double stepFactor;

    /// <param name="refinement">By default, whatever the model has.</param>
    /// <param name="stepFactor">By default 2, or 4 where a grid with diffusion is refined too.</param>
    /// <param name="againstExact">By default, if the model has an exact solution and its grid is refined.</param>
    public Convergence(Model model, Refinement? refinement, int levels, double? stepFactor, bool? againstExact)
    {
        this.model = model;
        this.levels = levels;
        bool hasStep = model.Time.Step is not null;
        bool hasGrid = model.Domain is { Dimensions: > 0, Mesh: null, Graph: null } && !model.HasNoise;
        this.refinement = refinement
            ?? (hasGrid, hasStep) switch
            {
                (true, true) => Refinement.Both,
                (true, false) => Refinement.Grid,
                _ => Refinement.Step,
            };
        bool diffuses = model.Species.Any(species => species.Diffusion.Any(d => !d.IsZero));
        this.stepFactor = stepFactor ?? (this.refinement == Refinement.Both && diffuses ? 4 : 2);
        bool hasExact = model.Species.Any(HasExact);
        AgainstExact = againstExact ?? (hasExact && !model.HasNoise && (RefinesGrid || model.Domain.Dimensions == 0));

        RefuseIf(
            RefinesStep && !hasStep,
            "The model has no time.step to refine. Give the longest, as in --set time.step=0.1."
        );
        RefuseIf(
            RefinesGrid && !hasGrid,
            "A model that is well mixed, has noise, or is on a mesh file or a graph can only be refined in its step. Use --refine step."
        );
        RefuseIf(
            model.Ensemble.Sweep.Count > 0,
            "A sweep cannot be refined as a whole. Add --set 'ensemble.sweep={}'."
        );
        RefuseIf(AgainstExact && model.HasNoise, "A path of noise has no exact solution. Use --against finest.");
        RefuseIf(
            AgainstExact && !hasExact,
            "No species has an exact solution. Add exact = \"...\", or use --against finest."
        );

        void RefuseIf(bool isWrong, string message)
        {
            if (isWrong)
            {
                throw new InputException(new Location(model.File.Path), message);
            }
        }
    }

    private bool AgainstExact { get; }

    private bool RefinesGrid => refinement != Refinement.Step;

    private bool RefinesStep => refinement != Refinement.Grid;

    /// <summary>Collective. Only the root's summary holds the table.</summary>
    public RunOutcome Run(Communicator ranks, RunOptions options)
    {
        var stopped = new RunOutcome(isFinished: false, "Stopped");
        ModelFile[] files = [.. Enumerable.Range(0, levels).Select(Level)];
        string[] folders = [.. files.Select((_, level) => Path.Combine(options.Folder, $"level-{level}"))];
        ResultTable? table = null;
        if (model.HasNoise)
        {
            table = StrongConvergence.Run(files, ranks, options);
            if (table is null)
            {
                return stopped;
            }
        }
        else if (!RunLevels(files, folders, ranks, options))
        {
            return stopped;
        }

        ranks.OnRoot(() =>
        {
            table ??= Tabulate([.. folders.Select(folder => new StoredRun(folder))]);
            Disk.Guard(options.Folder, () => Directory.CreateDirectory(options.Folder));
            Disk.WriteText(Path.Combine(options.Folder, "convergence.csv"), table.ToCsv());
        });
        return new RunOutcome(isFinished: true, $"{Heading()}.\n{table}");
    }

    /// <summary>Collective. False if a run was stopped.</summary>
    private static bool RunLevels(ModelFile[] files, string[] folders, Communicator ranks, RunOptions options)
    {
        // A level that cannot be run is refused before the others have taken their time.
        ranks.OnRoot(() =>
        {
            foreach ((ModelFile file, string folder) in files.Zip(folders))
            {
                new RunFolder(folder).Inspect(options.Existing);
                Preview.Limits(new Job(file, new Remarks()));
            }
        });
        foreach ((ModelFile file, string folder) in files.Zip(folders))
        {
            RunOutcome outcome = Job.Run(file, ranks, options with { Folder = folder });
            if (!outcome.IsFinished)
            {
                return false;
            }
        }

        return true;
    }

    private string Heading()
    {
        string end = Wording.Number(model.Time.End);
        if (model.HasNoise)
        {
            return $"Strong errors at t = {end} against the finest step, over {Wording.Count(model.Ensemble.Runs ?? 1, "path")}";
        }

        string refined = RefinesGrid ? "spacing" : "step";
        return AgainstExact
            ? $"Errors at t = {end} against the exact solution; orders in the {refined}"
            : $"Errors at t = {end} against the finest run; orders in the {refined}, from the differences between successive runs";
    }

    private ModelFile Level(int level)
    {
        List<string> overrides = [];
        if (RefinesGrid)
        {
            overrides.Add($"domain.cells=[{string.Join(',', Cells(level))}]");
        }

        if (RefinesStep)
        {
            overrides.Add($"time.step={Step(level):R}");
        }

        overrides.Add("output={}");
        if (model.HasNoise)
        {
            overrides.Add($"time.noise_step={Step(levels - 1):R}");
        }

        return model.File.With(overrides);
    }

    private static bool HasExact(Species species) => species.Has(SpeciesKeys.Exact);

    private IEnumerable<long> Cells(int level) =>
        model.Domain.Axes.Select(axis => axis.Cells << (RefinesGrid ? level : 0));

    private double? Step(int level) => model.Time.Step / (RefinesStep ? Math.Pow(stepFactor, level) : 1);

    private ResultTable Tabulate(StoredRun[] runs)
    {
        var table = new ResultTable("species", "cells", "step", "error_max", "order_max", "error_l2", "order_l2");
        var distance = new FieldDistance(model, RefinesGrid);
        IEnumerable<Species> listed = AgainstExact
            ? model.Species.Where(HasExact).DistinctBy(species => species.Section.Name)
            : model.Species;
        foreach (Species species in listed)
        {
            int count = AgainstExact ? levels : levels - 1;
            (double Max, double L2)[] errors =
            [
                .. runs[..count]
                    .Select(run => AgainstExact ? Exact(run, species) : distance.Between(run, runs[^1], species)),
            ];

            // Errors against the finest run share its own error, which would overstate the order.
            (double Max, double L2)[] sizes = AgainstExact
                ? errors
                : [.. runs.Zip(runs[1..], (run, next) => distance.Between(run, next, species))];
            for (int level = 0; level < count; level++)
            {
                table.Add(
                    AgainstExact ? species.Section.Name : species.Name,
                    string.Join('x', Cells(level)),
                    Step(level),
                    errors[level].Max,
                    level == 0 ? null : Order(sizes[level - 1].Max, sizes[level].Max),
                    errors[level].L2,
                    level == 0 ? null : Order(sizes[level - 1].L2, sizes[level].L2)
                );
            }
        }

        return table;

        static (double, double) Exact(StoredRun run, Species species) =>
            (
                run.Observables()[$"{species.Section.Name}_error_max"][^1],
                run.Observables()[$"{species.Section.Name}_error_l2"][^1]
            );

        double? Order(double coarse, double fine) =>
            coarse > 0 && fine > 0 ? Math.Round(Math.Log(coarse / fine, RefinesGrid ? 2 : stepFactor), 3) : null;
    }
}
