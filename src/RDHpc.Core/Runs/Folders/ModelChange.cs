using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Runs.Folders;

/// <summary>
/// How a model differs from the one that a folder was run with. Comments, spaces and layout do not count.
/// </summary>
internal sealed class ModelChange(ModelFile stored, Model model)
{
    private static readonly string[] Free =
    [
        "time.end",
        "output.checkpoint_every",
        "ensemble.runs",
        "ensemble.standard_error",
        "ensemble.ranks_per_run",
    ];

    private readonly Dictionary<string, ModelEntry> before = ModelEntry.AllIn(stored);
    private readonly Dictionary<string, ModelEntry> after = ModelEntry.AllIn(model.File);

    public bool IsNone => !Changed.Any();

    private IEnumerable<string> Changed =>
        after
            .Keys.Union(before.Keys)
            .Where(key => before.GetValueOrDefault(key)?.Canonical != after.GetValueOrDefault(key)?.Canonical);

    /// <summary>
    /// A hash of all that may not change. Checkpoints hold it, so it must be the same in every release.
    /// </summary>
    public static long Fingerprint(ModelFile file) =>
        ModelEntry
            .AllIn(file)
            .Where(pair => !IsFree(pair.Key))
            .Sum(pair => (long)StableHash.Of($"{pair.Key}={pair.Value.Canonical}"));

    /// <param name="hasEnded">True if all, or some points of a sweep, have reached the stored end.</param>
    public void RefuseUnlessResumable(bool hasEnded)
    {
        foreach (string key in Changed)
        {
            string? objection = key switch
            {
                _ when !IsFree(key) => "A resumed run may only go further.",
                "ensemble.runs" when model.Ensemble.Sampling == Sampling.LatinHypercube =>
                    "A Latin hypercube is made for its number of runs.",
                "time.end" when after.ContainsKey("time.mesh.steps") => "The time mesh is made for its end.",
                "ensemble.runs"
                or "time.end"
                    when before.ContainsKey(key) != after.ContainsKey(key)
                        || (hasEnded && after[key].NumberIn(model) < before[key].NumberIn(model)) =>
                    "A resumed run may only go further.",
                _ => null,
            };
            if (objection is not null)
            {
                throw new InputException(
                    after.GetValueOrDefault(key)?.Location ?? new Location(model.File.Path),
                    $"The model has changed since {stored.Path} was run: {key} was {Show(before, key)}, and is now {Show(after, key)}. "
                        + $"{objection} Undo the change, or start afresh with --overwrite or another --out."
                );
            }
        }
    }

    private static string Show(Dictionary<string, ModelEntry> entries, string key) =>
        entries.GetValueOrDefault(key)?.ToString() ?? "not given";

    private static bool IsFree(string key) =>
        Free.Any(free => key == free || key.StartsWith($"{free}.", StringComparison.Ordinal));
}
