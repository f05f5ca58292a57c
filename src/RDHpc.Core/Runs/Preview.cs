using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Kernels.Gpu;
using RDHpc.Parallel.Transports;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>What a run would do, found without running it or taking its memory.</summary>
internal static class Preview
{
    private const long SamplePoints = 1 << 19;

    /// <summary>The step and its limits. It refuses what a run would refuse.</summary>
    public static IReadOnlyList<SummaryLine> Limits(Job job) => ThreadRanks.Run<IReadOnlyList<SummaryLine>>(1, alone =>
        {
            IPlan sample = job.Plan.Sample(SamplePoints);
            using Device cpu = Devices.Open("cpu");
            using ISolver solver = sample.CreateSolver(alone, cpu, job.Remarks);
            var sampler = new Sampler(job.Model);
            List<SummaryLine> lines = [.. solver.Prepare(sampler.Extremes())];
            if (sample.Unknowns < job.Plan.Unknowns && !sample.HasParticles)
            {
                lines.Add(new("", "(with coefficients from a sample of the points)"));
            }

            return [.. lines, .. sampler.Facts];
        });

    /// <summary>The PTX or OpenCL C of every kernel of a run on one rank.</summary>
    public static IReadOnlyList<(string File, string Text)> Kernels(Job job, string device) =>
        ThreadRanks.Run<IReadOnlyList<(string, string)>>(1, alone =>
        {
            job.RequirePathFor(device);
            using var collector = new SourceCollector(device);
            using ISolver solver = job.Plan.CreateSolver(alone, collector, new Remarks());
            try
            {
                solver.Start(new Sampler(job.Model).Draw(0));
            }
            catch (ExplainedException)
            {
                // No kernel runs here, so what a start measures means nothing.
            }

            solver.Observe();
            return [.. collector.Sources()];
        });

    /// <summary>The split and the memory on so many ranks.</summary>
    public static IEnumerable<SummaryLine> Resources(Job job, int ranks)
    {
        int groupSize = job.RanksPerRun(ranks);
        RankLoad share = job.Plan.Divide(groupSize);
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
}
