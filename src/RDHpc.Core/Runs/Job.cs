using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>A model with its method and plan: all that is settled before memory or files are touched.</summary>
internal sealed class Job
{
    // Below this, a second thread costs more in waiting than it saves.
    private const double UnknownsPerThread = 40_000;

    public Job(ModelFile file, Remarks remarks)
    {
        Remarks = remarks;
        Model read = MethodCatalog.Read(file);
        ModelReview.Review(read, remarks);
        PlannedModel planned = Planner.Plan(read, remarks);
        Model = planned.Model;
        Method = planned.Method;
        Plan = planned.Plan;
        Columns = [.. Model.Observables.Select(observable => new Column(observable.Name)), .. Plan.Columns];
    }

    public Model Model { get; }

    public IMethod Method { get; }

    public IPlan Plan { get; }

    public Remarks Remarks { get; }

    public IReadOnlyList<Column> Columns { get; }

    /// <summary>True if the ranks are dealt whole runs, in groups.</summary>
    public bool HasManyRuns => Model.Ensemble.Runs is not null || Model.Ensemble.Sweep.Count > 0;

    /// <summary>Collective. Reads a model and runs it, as one run, an ensemble or a sweep.</summary>
    public static RunOutcome Run(ModelFile file, Communicator ranks, RunOptions options)
    {
        options = ranks.IsRoot ? options : options with { Listener = null };
        var job = new Job(file, new Remarks(options.Listener is { } listener ? listener.Remark : null));
        if (job.Model.Ensemble.Sweep.Count > 0)
        {
            return new ParameterSweep(job, ranks, options).Run();
        }

        if (job.Model.Ensemble.Runs is not null)
        {
            return EnsembleRun.Run(job, ranks, options);
        }

        return SingleRun.Run(job, ranks, options);
    }

    /// <summary>As many of the usable cores as the size pays for.</summary>
    public int DefaultThreads(string device)
    {
        int cores = device == "cpu" ? Environment.ProcessorCount : 1;
        if (HasManyRuns)
        {
            EnsembleSettings ensemble = Model.Ensemble;
            return ensemble.RanksPerRun
                * (int)Math.Clamp(cores / ensemble.RanksPerRun, 1, ensemble.Runs ?? ensemble.SweepPoints);
        }

        int threads = (int)Math.Clamp(Plan.Unknowns / UnknownsPerThread, 1, Plan.IsSequential ? 1 : cores);
        while (threads > 1 && !Divides(threads))
        {
            threads--;
        }

        return threads;
    }

    /// <summary>How many of so many ranks work on one run.</summary>
    public int RanksPerRun(int ranks)
    {
        if (!HasManyRuns)
        {
            return ranks;
        }

        if (ranks % Model.Ensemble.RanksPerRun != 0)
        {
            throw new InputException(
                Model.LocationOf(EnsembleKeys.RanksPerRun),
                $"{Wording.Count(ranks, "rank")} cannot be put in groups of {Model.Ensemble.RanksPerRun}. Use a multiple of that."
            );
        }

        return Model.Ensemble.RanksPerRun;
    }

    /// <summary>Collective.</summary>
    public ISolver CreateSolver(Communicator ranks, Device device)
    {
        if (!Plan.IsSequential || ranks.Size == 1)
        {
            return Plan.CreateSolver(ranks, device, Remarks);
        }

        Remarks.Note(
            $"One run of {Method.Name} is sequential, so {ranks.Size} ranks are no faster than one. Give ensemble.runs to use them."
        );
        return new ReplicatedSolver(ranks, alone => Plan.CreateSolver(alone, device, Remarks));
    }

    /// <summary>Collective. Opens this rank's device, once it is sure that the work fits.</summary>
    /// <param name="hostBytes">What this rank needs besides its share of a run.</param>
    public Device OpenDevice(Communicator ranks, string kind, RankLoad share, double hostBytes = 0)
    {
        RequirePathFor(kind);
        using Communicator node = ranks.SplitByNode();
        double needed = node.Sum((long)Math.Min(hostBytes + (kind is "cpu" or "emulator" ? share.Bytes : 0), 1e15));
        Device? device = null;
        ranks.FailTogether(() =>
        {
            if (needed > Devices.HostMemory)
            {
                string excess = hostBytes > share.Bytes ? "cells or output times" : "cells";
                throw new InputException(
                    Model.Domain.Location,
                    $"This run needs {Wording.Bytes(needed)} of memory on one node, which has {Wording.Bytes(Devices.HostMemory)} "
                        + $"to spare. Use fewer {excess}, or spread it over more nodes."
                );
            }

            device = Devices.Open(kind, node.Rank, node.Size, share.Bytes);
        });
        return device!;
    }

    public void RequirePathFor(string device)
    {
        if (device != "cpu" && Model.Files is [var file, ..])
        {
            throw new InputException(
                file.Location,
                $"Values from a file have no path for --device {device}. Use --device cpu, or give an expression."
            );
        }

        if (device != "cpu" && !Plan.RunsOnGpu)
        {
            string[] others = MethodAdvice.OnGpu(Model, Method);
            string advice = others.Length == 0 ? "" : $", or set solver.method to {Wording.List(others, "or")}";
            throw new InputException(
                $"For this model, the method {Method.Name} with {Plan.Stepper} has no path for --device {device}. "
                    + $"Use --device cpu{advice}. docs/gpus.md lists the steppers and terms that run on a GPU."
            );
        }
    }

    private bool Divides(int ranks)
    {
        try
        {
            Plan.Divide(ranks);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
