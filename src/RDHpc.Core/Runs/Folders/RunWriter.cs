using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Folders;

/// <summary>
/// Takes a folder for a run, an ensemble or a sweep, and keeps its record true from start to end. Until
/// <see cref="Record"/>, no file of an earlier run is changed. All methods are collective.
/// </summary>
internal sealed class RunWriter : IDisposable
{
    private readonly RunOptions options;
    private readonly RunRecord record;
    private FileStream? claim;
    private bool alreadyFinished;

    public RunWriter(Job job, Communicator ranks, RunOptions options)
    {
        Job = job;
        Ranks = ranks;
        this.options = options;
        Timings = new Timings(ranks.Traffic);
        Folder = new RunFolder(options.Folder);
        Hdf5 = Hdf5Writer.For(ranks, Folder.Root);
        record = new RunRecord(job, ranks, options.Device, Timings) { Hdf5 = Hdf5.Kind };
        ranks.OnRoot(() => Folder.Inspect(options.Existing));
    }

    public Job Job { get; }

    public Communicator Ranks { get; }

    public RunFolder Folder { get; }

    public Hdf5Writer Hdf5 { get; }

    public Timings Timings { get; }

    public void Claim()
    {
        Ranks.OnRoot(() =>
        {
            claim = Folder.Claim(options.Existing);
            if (options.Existing == ExistingRun.Resume && File.Exists(Folder.Model))
            {
                var change = new ModelChange(ModelFile.Load(Folder.Model), Job.Model);
                bool finished = StoredRun.HasFinished(Folder);
                change.RefuseUnlessResumable(finished || Job.Model.Ensemble.Sweep.Count > 0);
                alreadyFinished = change.IsNone && finished;
            }
        });
        alreadyFinished = Ranks.BroadcastValue(alreadyFinished);
    }

    /// <summary>The checkpoint to go on from, if there is one and the user asked for that.</summary>
    public Checkpoint? OpenCheckpoint() =>
        options.Existing == ExistingRun.Resume && Ranks.BroadcastValue(File.Exists(Folder.Checkpoint))
            ? new Checkpoint(Folder.Checkpoint, Job, Ranks)
            : null;

    public void Resumed(string position) => record.ResumedFrom = position;

    /// <summary>The tables go to the disk first, since the checkpoint counts their rows.</summary>
    public void WriteCheckpoint(Dictionary<string, object> memory, IReadOnlyList<GlobalArray> arrays)
    {
        string[] tables = [Folder.Observables, Folder.Runs, Folder.Failures];
        OnRoot(Folder.Observables, () => Array.ForEach(Array.FindAll(tables, File.Exists), Disk.Flush));
        Hdf5.Write(Folder.Checkpoint, Checkpoint.Describe(Job, Ranks, memory, arrays));
    }

    /// <summary>The root works on a file. If that fails, every rank throws.</summary>
    public void OnRoot(string path, Action work) => Ranks.OnRoot(() => Disk.Guard(path, work));

    /// <summary>Does the work, and records how it began and ended.</summary>
    /// <param name="report">Brings the record up to date. It must not communicate.</param>
    public RunOutcome Record(IEnumerable<SummaryLine> facts, Func<RunOutcome> work, Action<RunRecord> report)
    {
        if (alreadyFinished)
        {
            return new RunOutcome(isFinished: true, "This run had already finished");
        }

        OnRoot(Folder.Root, () => Folder.Clean(all: options.Existing == ExistingRun.Overwrite));
        Update(RunStatus.Running);
        try
        {
            OnRoot(Folder.Model, () => Disk.WriteText(Folder.Model, Job.Model.File.EffectiveText));
            options.Listener?.Started(SummaryText.Of([.. Introduction(), .. facts]));
            RunOutcome outcome = work();
            Update(outcome.IsFinished ? RunStatus.Finished : RunStatus.Stopped);
            string seconds = Wording.Number(Timings[Phase.Stepping], 3);
            return new RunOutcome(outcome.IsFinished, $"{outcome.Summary}, after {seconds} s of stepping");
        }
        catch (ExplainedException error)
        {
            record.Error = error.Message;
            try
            {
                Update(RunStatus.Failed);
            }
            catch (RunException)
            {
                // The first failure is the one to tell.
            }

            throw;
        }

        void Update(RunStatus status)
        {
            Timings.Enter(Phase.Output);
            report(record);
            record.Status = status;
            record.CommunicationSeconds = Ranks.Sum((long)(Timings.Communication * 1e9)) / 1e9 / Ranks.Size;
            record.Counts["messages"] = Ranks.Sum(Timings.Messages);
            record.Counts["bytes_sent"] = Ranks.Sum(Timings.Bytes);
            OnRoot(Folder.Record, () => Disk.Rewrite(Folder.Record, record.ToJson()));
        }
    }

    public void Dispose() => claim?.Dispose();

    private IEnumerable<SummaryLine> Introduction()
    {
        string transport = Ranks.Transport.ToString().ToLowerInvariant();
        yield return new("method", $"{Job.Method.Name}, {Job.Plan.Stepper}");
        yield return new("ranks", $"{Ranks.Size} ({transport}), device {options.Device}, {Hdf5.Kind} HDF5");
        if (options.Existing == ExistingRun.Resume)
        {
            yield return new("resuming", record.ResumedFrom is { } from ? $"from {from}" : "from the beginning");
        }
    }
}
