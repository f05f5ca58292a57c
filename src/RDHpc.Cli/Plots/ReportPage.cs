using System.Text.Json;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using static System.Net.WebUtility;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Fills report.html, which holds its pictures and needs nothing else. All that a user wrote stays text.
/// </summary>
internal static partial class ReportPage
{
    /// <param name="run">Null for a study.</param>
    public static string Of(string folder, RunResults? run, double[] times, IReadOnlyList<Figure> figures)
    {
        string model = Path.Combine(folder, "model.toml");
        Dictionary<string, string> parts = new()
        {
            ["title"] = HtmlEncode(new DirectoryInfo(folder).Name),
            ["facts"] = run is null ? "" : Facts(run.Record),
            ["warnings"] = run is null ? "" : Warnings(run.Record),
            ["times"] = string.Join(' ', times.Select(time => Wording.Number(time))),
            ["figures"] = string.Join(
                '\n',
                figures.Select(figure =>
                    $"<figure>{string.Concat(figure.Pictures.Select((_, i) => Image(figure, i)))}</figure>"
                )
            ),
            ["model"] =
                run is not null && File.Exists(model)
                    ? $"<details><summary>The model as run</summary><pre>{HtmlEncode(File.ReadAllText(model))}</pre></details>"
                    : "",
        };
        return Slot().Replace(Resources.Text("report.html"), slot => parts[slot.Groups[1].Value]);
    }

    /// <summary>The plain values at the top of run.json.</summary>
    private static string Facts(JsonElement record) =>
        string.Concat(
            from entry in record.EnumerateObject()
            where entry.Value.ValueKind is JsonValueKind.String or JsonValueKind.Number
            select $"<div><dt>{HtmlEncode(entry.Name.Replace('_', ' '))}</dt><dd>{HtmlEncode(entry.Value.ToString())}</dd></div>"
        );

    private static string Warnings(JsonElement record)
    {
        const string prefix = "warning: ";
        if (!record.TryGetProperty("warnings", out JsonElement remarks) || remarks.ValueKind != JsonValueKind.Array)
        {
            throw new CommandException("run.json is not as rdhpc wrote it. Run the model again.");
        }

        return string.Concat(
            from remark in remarks.EnumerateArray().Select(remark => remark.ToString())
            where remark.StartsWith(prefix, StringComparison.Ordinal)
            select $"<p class=\"warning\">{HtmlEncode(remark[prefix.Length..])}</p>"
        );
    }

    private static string Image(Figure figure, int frame) =>
        $"<img alt=\"{HtmlEncode(figure.Name)}\"{(frame < figure.Pictures.Count - 1 ? " hidden" : "")} src=\"data:image/png;base64,{Convert.ToBase64String(figure.Pictures[frame])}\">";

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Slot();
}
