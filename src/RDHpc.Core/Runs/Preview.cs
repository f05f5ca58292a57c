using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Gpu;
using RDHpc.Methods;
using RDHpc.Models;
using RDHpc.Parallel.Transports;
using RDHpc.Runs.Ensembles;

namespace RDHpc.Runs;

/// <summary>What a run would do, found without running it or taking its memory.</summary>
internal static class Preview
{
    private const long SamplePoints = 1 << 19;

    /// <summary>The step and its limits. It refuses what a run would refuse.</summary>
    public static IReadOnlyList<Fact> Limits(Job job) => ThreadRanks.Run<IReadOnlyList<Fact>>(1, alone =>
        {
            IPlan sample = job.Plan.Sample(SamplePoints);
            using Device cpu = Devices.Open("cpu");
            using ISolver solver = sample.CreateSolver(alone, cpu, job.Remarks);
            var sampler = new Sampler(job.Model);
            Fact[] caveat =
                sample.Unknowns < job.Plan.Unknowns ? [new("", "(with coefficients from a sample of the points)")] : [];
            return [.. solver.Prepare(sampler.Extremes()), .. caveat, .. sampler.Facts];
        });

    /// <summary>The PTX or OpenCL C of every kernel of a run on one rank.</summary>
    public static IReadOnlyList<(string File, string Text)> Kernels(Job job, string device) =>
        ThreadRanks.Run<IReadOnlyList<(string, string)>>(1, alone =>
        {
            job.RequirePathFor(device);
            using var collector = new SourceCollector(device);
            using ISolver solver = job.Plan.CreateSolver(alone, collector, new Remarks());
            solver.Start(new Sampler(job.Model).Draw(0));
            solver.Observe();
            return [.. collector.Sources()];
        });

    /// <summary>The split and the memory on so many ranks.</summary>
    public static IEnumerable<Fact> Resources(Job job, int ranks)
    {
        int groupSize = job.RanksPerRun(ranks);
        Share share = job.Plan.Divide(groupSize);
        double bytes = share.Bytes + (job.Model.Ensemble.Runs is null ? 0 : EnsembleRun.HostBytes(job, groupSize));
        yield return new("method", $"{job.Method.Name}, {job.Plan.Stepper}");
        yield return new(
            "split",
            $"{Wording.Count(ranks, "rank")}{(job.HasManyRuns ? $", {groupSize} to a run" : "")}: {share.Description}"
        );
        yield return new("memory per rank", Wording.Bytes(bytes));
        if (bytes * ranks > Devices.HostMemory)
        {
            job.Remarks.Warn(
                "memory",
                $"All ranks together need {Wording.Bytes(bytes * ranks)}, which does not fit in this machine's "
                    + $"{Wording.Bytes(Devices.HostMemory)} of memory. The run needs several nodes."
            );
        }
    }

    /// <summary>The model as it was understood.</summary>
    public static IEnumerable<Fact> Equations(Model model)
    {
        Dictionary<Expr, string> names = model
            .Definitions.DistinctBy(d => d.Value)
            .ToDictionary(d => d.Value, d => d.Name);
        IEnumerable<Fact> parameters = model.Parameters.Select(p => new Fact(
            "parameter",
            p.Distribution is { } law ? $"{p.Symbol} ~ {law}" : $"{p.Symbol} = {p.Definition}"
        ));
        IEnumerable<Fact> axes = model.Domain.Axes.Select(
            (axis, i) =>
                new Fact(
                    "domain",
                    $"{new Coordinate(i)} in [{Wording.Number(axis.Min)}, {Wording.Number(axis.Max)}], {Wording.Count(axis.Cells, "cell")}, "
                        + $"values at {Wording.Kebab(axis.Centering)}s{(axis.Periodic ? ", periodic" : "")}"
                )
        );
        return
        [
            .. parameters,
            .. model.Definitions.Select(definition => new Fact(
                "definition",
                $"{definition.Name} = {definition.Value}"
            )),
            .. axes.DefaultIfEmpty(new Fact("domain", "well mixed, volume 1")),
            .. model.Species.SelectMany(Describe),
            .. model.Observables.Select(observable => new Fact(
                "observable",
                $"{observable.Name} = {Show(observable.Value)}"
            )),
            new("time", model.Time.Steady ? "the steady state" : $"0 to {Wording.Number(model.Time.End)}"),
        ];

        string Show(Expr expression) => Printer.Print(expression, names);

        string Vector(IReadOnlyList<Expr> parts) =>
            parts.Distinct().Count() == 1 ? Factor(parts[0]) : $"[{string.Join(", ", parts.Select(Show))}]";

        string Factor(Expr expression) =>
            expression.Operands.IsEmpty || names.ContainsKey(expression) ? Show(expression) : $"({Show(expression)})";

        IEnumerable<Fact> Describe(Species species)
        {
            string u = species.Name,
                d = species.Diffusion.All(part => part.IsZero) ? "" : Vector(species.Diffusion);
            string diffusion =
                d.Length == 0
                    ? ""
                    : species.Form switch
                    {
                        DiffusionForm.Flux => $"div({d}*grad({u}))",
                        DiffusionForm.Laplacian => $"{d}*laplace({u})",
                        DiffusionForm.Expanded => $"{d}*laplace({u}) + grad({d}).grad({u})",
                        _ => $"laplace({d}*{u})",
                    };
            string drift = species.Velocity.All(part => part.IsZero)
                ? ""
                : $"-div([{string.Join(", ", species.Velocity.Select(Show))}]*{u})";
            string[] terms = [diffusion, drift, model.LocalRate(species) is { IsZero: false } local ? Show(local) : ""];
            yield return new(
                $"species {u}",
                $"d{u}/dt = {string.Join(" + ", terms.Where(term => term.Length > 0).DefaultIfEmpty("0")).Replace("+ -", "- ")}"
            );
            yield return new("", $"{u} = {Show(species.Initial)} at t = 0");
            foreach (
                var walls in Side.All(model.Domain.Dimensions)
                    .GroupBy(side => Condition(species.Boundaries[side.Index]))
                    .Where(g => g.Key.Length > 0)
            )
            {
                yield return new("", $"{walls.Key} on {Wording.List(walls.Select(side => $"{side}"))}");
            }
        }

        string Condition(Boundary boundary) =>
            boundary.Kind switch
            {
                BoundaryKind.Periodic => "",
                BoundaryKind.Value => $"value = {Show(boundary.Data)}",
                BoundaryKind.Derivative => $"outward derivative = {Show(boundary.Data)}",
                _ => boundary.Data.IsZero ? "no flux" : $"inward flux = {Show(boundary.Data)}",
            };
    }
}
