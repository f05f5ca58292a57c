using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;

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
    private static readonly string[] NameTables =
    [
        "parameters",
        "definitions",
        "species",
        "observables",
        "ensemble.sweep",
    ];

    private readonly Dictionary<string, (string Value, Setting Setting)> before = Flatten(stored);
    private readonly Dictionary<string, (string Value, Setting Setting)> after = Flatten(model.File);

    public bool IsNone => !Changed.Any();

    private IEnumerable<string> Changed =>
        after
            .Keys.Union(before.Keys)
            .Where(key => before.GetValueOrDefault(key).Value != after.GetValueOrDefault(key).Value);

    /// <summary>
    /// A hash of all that may not change. Checkpoints hold it, so it must be the same in every release.
    /// </summary>
    public static long Fingerprint(ModelFile file) =>
        Flatten(file)
            .Where(pair => !IsFree(pair.Key))
            .Sum(pair => (long)StableHash.Of($"{pair.Key}={pair.Value.Value}"));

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
                        || (hasEnded && Value(after) < Value(before)) => "A resumed run may only go further.",
                _ => null,
            };
            if (objection is not null)
            {
                throw new InputException(
                    after.TryGetValue(key, out var now) ? now.Setting.Location : new Location(model.File.Path),
                    $"The model has changed since {stored.Path} was run: {key} was {Show(before, key)}, and is now {Show(after, key)}. "
                        + $"{objection} Undo the change, or start afresh with --overwrite or another --out."
                );
            }

            double Value(Dictionary<string, (string Value, Setting Setting)> values) =>
                model.Solver.Number(values[key].Setting);
        }

        static string Show(Dictionary<string, (string Value, Setting Setting)> values, string key)
        {
            if (!values.TryGetValue(key, out var found))
            {
                return "not given";
            }

            if (found.Setting.Value is Table)
            {
                return found.Value;
            }

            return TomlWriter.Inline(found.Setting);
        }
    }

    private static bool IsFree(string key) =>
        Free.Any(free => key == free || key.StartsWith($"{free}.", StringComparison.Ordinal));

    private static Dictionary<string, (string Value, Setting Setting)> Flatten(ModelFile file)
    {
        Dictionary<string, (string, Setting)> leaves = [];
        Add("", file.ReadSettings());
        return leaves;

        void Add(string path, Setting setting)
        {
            IEnumerable<(string Key, Setting Child)> children = setting.Value switch
            {
                Table table => table.Entries.Select(e =>
                    (NameTables.Contains(path) ? e.Key : e.Key.ToLowerInvariant(), e)
                ),
                Sequence list => list.Items.Select((item, index) => ($"{index}", item)),
                _ => [],
            };
            foreach ((string key, Setting child) in children)
            {
                Add(path.Length == 0 ? key : $"{path}.{key}", child);
            }

            // The order of these decides that of columns, components and sweep points.
            if (path is "species" or "observables" or "ensemble.sweep" && setting.Entries.Count > 0)
            {
                leaves[path] = (string.Join(", ", setting.Entries.Select(entry => entry.Key)), setting);
            }
            else if (setting.Value is not (Table or Sequence))
            {
                string text = setting.Value is long or double
                    ? Wording.Tidy(Convert.ToDouble(setting.Value))
                    : $"{setting.Value}";
                leaves[path] = (
                    path == "seed" ? $"{setting.Value}" : string.Concat(text.Where(c => !char.IsWhiteSpace(c))),
                    setting
                );
            }
        }
    }
}
