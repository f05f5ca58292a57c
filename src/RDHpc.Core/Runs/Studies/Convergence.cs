using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Studies;

[Flags]
internal enum Refinement
{
    Step = 1,
    Grid = 2,
    Both = Step | Grid,
}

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
        Refinement possible =
            (model.Time.Step is null ? 0 : Refinement.Step)
            | (
                model.Domain is { Dimensions: 0 } or { Mesh: not null } or { Graph: not null } || model.HasNoise
                    ? 0
                    : Refinement.Grid
            );
        this.model = model;
        this.levels = levels;
        this.refinement = refinement ?? (possible == 0 ? Refinement.Step : possible);
        bool diffuses = model.Species.Any(species => species.Diffusion.Any(d => !d.IsZero));
        this.stepFactor = stepFactor ?? (this.refinement == Refinement.Both && diffuses ? 4 : 2);
        bool hasExact = model.Species.Any(HasExact);
        AgainstExact = againstExact ?? (hasExact && !model.HasNoise && (RefinesGrid || model.Domain.Dimensions == 0));
        string? objection = (this.refinement & ~possible) switch
        {
            Refinement.Grid =>
                "A model that is well mixed, has noise, or is on a mesh file or a graph can only be refined in its step. Use --refine step.",
            not 0 => "The model has no time.step to refine. Give the longest, as in --set time.step=0.1.",
            _ when model.Ensemble.Sweep.Count > 0 =>
                "A sweep cannot be refined as a whole. Add --set 'ensemble.sweep={}'.",
            _ when AgainstExact && model.HasNoise => "A path of noise has no exact solution. Use --against finest.",
            _ when AgainstExact && !hasExact =>
                "No species has an exact solution. Add exact = \"...\", or use --against finest.",
            _ => null,
        };
        if (objection is not null)
        {
            throw new InputException(new Location(model.File.Path), objection);
        }
    }

    public bool AgainstExact { get; }

    public string Heading =>
        model.HasNoise
            ? $"Strong errors at t = {Wording.Number(model.Time.End)} against the finest step, over {Wording.Count(model.Ensemble.Runs ?? 1, "path")}"
            : $"Errors at t = {Wording.Number(model.Time.End)} against the {(AgainstExact ? "exact solution" : "finest run")}; orders in the "
                + (RefinesGrid ? "spacing" : "step")
                + (AgainstExact ? "" : ", from the differences between successive runs");

    private bool RefinesGrid => refinement.HasFlag(Refinement.Grid);

    public ModelFile Level(int level) =>
        model.File.With([
            .. RefinesGrid ? [$"domain.cells=[{string.Join(',', Cells(level))}]"] : Array.Empty<string>(),
            .. refinement.HasFlag(Refinement.Step) ? [$"time.step={Step(level):R}"] : Array.Empty<string>(),
            "output={}",
            .. model.HasNoise ? [$"time.noise_step={Step(levels - 1):R}"] : Array.Empty<string>(),
        ]);

    /// <summary>Collective. The report is the root's alone; there is none if a run was stopped.</summary>
    public (RunStatus Status, Report? Report) Run(Communicator ranks, RunOptions options)
    {
        if (model.HasNoise)
        {
            Report? strong = StrongConvergence.Run([.. Enumerable.Range(0, levels).Select(Level)], ranks, options);
            ranks.OnRoot(() => Save(strong, options.Folder));
            return (strong is null ? RunStatus.Stopped : RunStatus.Finished, strong);
        }

        string[] folders =
        [
            .. Enumerable.Range(0, levels).Select(level => Path.Combine(options.Folder, $"level-{level}")),
        ];
        ranks.OnRoot(() =>
        {
            for (int level = 0; level < levels; level++)
            {
                new RunFolder(folders[level]).Inspect(options.Existing);
                Preview.Limits(new Job(Level(level), new Remarks()));
            }
        });
        if (
            folders
                .Index()
                .Any(level =>
                    Job.Run(Level(level.Index), ranks, options with { Folder = level.Item }).Status == RunStatus.Stopped
                )
        )
        {
            return (RunStatus.Stopped, null);
        }

        Report? report = null;
        ranks.OnRoot(() =>
        {
            report = Tabulate([.. folders.Select(folder => new StoredRun(folder))]);
            Save(report, options.Folder);
        });
        return (RunStatus.Finished, report);
    }

    private static void Save(Report? report, string folder)
    {
        if (report is not null)
        {
            Disk.Guard(folder, () =>
                Disk.WriteText(
                    Path.Combine(Directory.CreateDirectory(folder).FullName, "convergence.csv"),
                    report.ToCsv()
                )
            );
        }
    }

    private static bool HasExact(Species species) => species.Settings["exact"] is not null;

    private static (GlobalArray Array, double[] Values) LastField(StoredRun run, Species species)
    {
        using StoredFile frame = StoredRun.OpenFrame(run.Frames()[^1].Path);
        GlobalArray field = frame.Open($"fields/{species.Name}");
        return (field, StoredRun.ReadWhole(field));
    }

    private IEnumerable<long> Cells(int level) =>
        model.Domain.Axes.Select(axis => axis.Cells << (RefinesGrid ? level : 0));

    private double? Step(int level) =>
        model.Time.Step / (refinement.HasFlag(Refinement.Step) ? Math.Pow(stepFactor, level) : 1);

    private Report Tabulate(StoredRun[] runs)
    {
        var report = new Report("species", "cells", "step", "error_max", "order_max", "error_l2", "order_l2");
        foreach (
            Species species in AgainstExact
                ? model.Species.Where(HasExact).DistinctBy(species => species.Settings.Key)
                : model.Species
        )
        {
            int count = AgainstExact ? levels : levels - 1;
            (double Max, double L2)[] errors =
            [
                .. runs[..count].Select(run => AgainstExact ? Exact(run, species) : Distance(run, runs[^1], species)),
            ];

            // Errors against the finest run share its own error, which would overstate the order.
            (double Max, double L2)[] sizes = AgainstExact
                ? errors
                : [.. runs.Zip(runs[1..], (run, next) => Distance(run, next, species))];
            for (int level = 0; level < count; level++)
            {
                report.Add(
                    AgainstExact ? species.Settings.Key : species.Name,
                    string.Join('x', Cells(level)),
                    Step(level),
                    errors[level].Max,
                    level == 0 ? null : Order(sizes[level - 1].Max, sizes[level].Max),
                    errors[level].L2,
                    level == 0 ? null : Order(sizes[level - 1].L2, sizes[level].L2)
                );
            }
        }

        return report;

        static (double, double) Exact(StoredRun run, Species species) =>
            (
                run.Observables()[$"{species.Settings.Key}_error_max"][^1],
                run.Observables()[$"{species.Settings.Key}_error_l2"][^1]
            );

        double? Order(double coarse, double fine) =>
            coarse > 0 && fine > 0 ? Math.Round(Math.Log(coarse / fine, RefinesGrid ? 2 : stepFactor), 3) : null;
    }

    /// <summary>The differences at the nodes of a graph or of the coarser mesh. Null for a grid.</summary>
    private double[]? Gaps(StoredRun coarseRun, StoredRun fineRun, double[] coarse, double[] fine)
    {
        Index3[] few = Places(coarseRun);
        Index3[] many = Places(fineRun);
        if (model.Domain.Graph is not null || few is [_, ..] && !RefinesGrid)
        {
            return [.. coarse.Zip(fine, (a, b) => a - b)];
        }

        ILookup<Index3, double> finer = many.Zip(fine).ToLookup(node => node.First, node => node.Second);
        if (few is [])
        {
            return null;
        }

        if (!few.All(finer.Contains))
        {
            throw new InputException(
                model.Domain.Location,
                "The finer mesh lacks some nodes of the coarser. Give an exact solution, or use degree 1 or even cells."
            );
        }

        return [.. few.Zip(coarse, (place, value) => value - finer[place].First())];

        // Rounded in a unit that no node's place is a simple fraction of.
        Index3[] Places(StoredRun run)
        {
            using StoredFile frame = StoredRun.OpenFrame(run.Frames()[^1].Path);
            double unit = Math.PI * 1e-9 * model.Domain.Axes.Select(axis => axis.Length).DefaultIfEmpty().Max();
            return
            [
                .. frame
                    .ArraysIn("mesh")
                    .Where(array => array.Name == "points")
                    .SelectMany(StoredRun.ReadWhole)
                    .Chunk(3)
                    .Select(place => Index3.From(axis => (long)Math.Round(place[axis] / unit))),
            ];
        }
    }

    /// <summary>
    /// The norms of a difference on the coarser grid. A cell's centre lies midway between two finer ones.
    /// </summary>
    private (double Max, double L2) Distance(StoredRun coarseRun, StoredRun fineRun, Species species)
    {
        var coarse = LastField(coarseRun, species);
        var fine = LastField(fineRun, species);
        if (Gaps(coarseRun, fineRun, coarse.Values, fine.Values) is { } gaps)
        {
            return (gaps.Max(Math.Abs), Math.Sqrt(gaps.Average(gap => gap * gap)));
        }

        IReadOnlyList<DomainAxis> axes = model.Domain.Axes;
        Index3 cells = CellsOf(coarse.Array);
        Index3 ratio = Index3.From(axis => CellsOf(fine.Array)[axis] / cells[axis]);
        Index3 width = Index3.From(axis => ratio[axis] > 1 && axes[axis].Centering == Centering.Cell ? 2 : 1);
        var grid = new Grid(model.Domain with { Axes = [.. axes.Select((axis, i) => axis.WithCells(cells[i]))] });
        double most = 0;
        double integral = 0;
        for (long i = 0; i < coarse.Values.Length; i++)
        {
            Index3 point = coarse.Array.Whole.Point(i);
            Index3 first = Index3.From(axis => point[axis] * ratio[axis] + (width[axis] - 1) * (ratio[axis] / 2 - 1));
            var around = new Box(first, first + width);
            double gap =
                coarse.Values[i]
                - Enumerable
                    .Range(0, (int)around.Count)
                    .Average(k => fine.Values[fine.Array.Whole.Ordinal(around.Point(k))]);
            double volume = grid.VolumeAt(point);
            most = Math.Max(most, Math.Abs(gap));
            integral = integral + gap * gap * volume;
        }

        return (most, Math.Sqrt(integral));

        Index3 CellsOf(GlobalArray field) =>
            Index3.From(axis => field.Points[axis] - (axis < axes.Count && axes[axis].HasWallNodes ? 1 : 0));
    }
}
