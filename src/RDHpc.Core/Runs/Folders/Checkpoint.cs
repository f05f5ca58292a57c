using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Folders;

/// <summary>
/// The file that a run goes on from. Each rank reads its own boxes, whatever the split that wrote them.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private const string ModelKey = "model_fingerprint";
    private const string FilesKey = "file_fingerprint";
    private const string SolverKey = "solver";
    private const string ArraysKey = "array_checksum";
    private const string AttributesKey = "attribute_checksum";
    private const string Mend =
        "Put back a good copy, or delete it: --resume then starts from the beginning. The frames are untouched.";

    private readonly Communicator ranks;
    private StoredFile file = null!;

    /// <summary>Collective.</summary>
    public Checkpoint(string path, Job job, Communicator ranks)
    {
        this.ranks = ranks;
        ranks.FailTogether(() =>
        {
            file = new StoredFile(path, Mend);
            if (file.Get<long>(AttributesKey) != Checksum.Of(Attributes.Where(pair => pair.Key != AttributesKey)))
            {
                throw file.Damage("its attributes do not match their checksum");
            }

            if (
                file.Get<long>(ModelKey) != ModelChange.Fingerprint(job.Model.File)
                || file.Get<string>(SolverKey) != Solver(job)
            )
            {
                throw new InputException(
                    $"{path} was written for another model ({file.Get<string>(SolverKey)}), or this one has changed. "
                        + "Resume with the model that it was written for, or start afresh with --overwrite."
                );
            }

            if (Attributes.GetValueOrDefault(FilesKey, 0L) is not long files || files != job.Model.FileFingerprint)
            {
                throw new InputException(
                    $"A file that the model reads has changed since {path} was written. Put the old one back, or start afresh with --overwrite."
                );
            }
        });
    }

    public IReadOnlyDictionary<string, object> Attributes => file.Attributes;

    /// <summary>Collective.</summary>
    public static Contents Describe(
        Job job,
        Communicator ranks,
        Dictionary<string, object> memory,
        IReadOnlyList<GlobalArray> arrays
    )
    {
        Dictionary<string, object> attributes = new(memory)
        {
            [FormatVersion.Key] = FormatVersion.Current,
            ["seed"] = job.Model.Seed,
            [SolverKey] = Solver(job),
            [ModelKey] = ModelChange.Fingerprint(job.Model.File),
            [FilesKey] = job.Model.FileFingerprint,
            [ArraysKey] = Checksum.Total(ranks, Visit(arrays, array => array.Read)),
        };
        attributes[AttributesKey] = Checksum.Of(attributes);
        return new Contents(attributes, arrays);
    }

    /// <summary>Collective.</summary>
    public void Load(IReadOnlyList<GlobalArray> arrays)
    {
        long sum = 0;
        ranks.FailTogether(() => sum = Visit(arrays, array =>
            {
                GlobalArray stored = file.Open(array.Path);
                if (stored.Points != array.Points)
                {
                    throw file.Damage($"{array.Path} has the wrong shape");
                }

                return (piece, values) =>
                {
                    stored.Read(piece, values);
                    array.Write!(piece, values);
                };
            }));
        if (Checksum.Total(ranks, sum) != file.Get<long>(ArraysKey))
        {
            throw file.Damage("its values do not match their checksum");
        }
    }

    public void Dispose() => file.Dispose();

    private static string Solver(Job job) => $"{job.Method.Name}, {job.Plan.Stepper}";

    /// <summary>Passes each owned piece through a buffer, and gives this rank's part of the checksum.</summary>
    private static long Visit(IEnumerable<GlobalArray> arrays, Func<GlobalArray, BoxAccess> open)
    {
        long sum = 0;
        foreach (GlobalArray array in arrays)
        {
            BoxAccess fill = open(array);
            double[] buffer = array.CreateBuffer();
            foreach (Box piece in array.Pieces)
            {
                fill(piece, buffer);
                sum += Checksum.Of(array, piece, buffer);
            }
        }

        return sum;
    }
}
