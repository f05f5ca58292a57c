using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using static System.Net.WebUtility;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Fills report.html, which holds its pictures and needs nothing else. All that a user wrote stays text.
/// </summary>
internal static partial class ReportPage
{
    /// <param name="run">Null for a study.</param>
    public static string Of(string folder, StoredRun? run, double[] times, Figure[] figures)
    {
        Dictionary<string, string> parts = new()
        {
            ["title"] = HtmlEncode(new DirectoryInfo(folder).Name),
            ["facts"] = string.Concat(
                (run?.Summary ?? []).Select(fact =>
                    $"<div><dt>{HtmlEncode(fact.Key.Replace('_', ' '))}</dt><dd>{HtmlEncode(fact.Text)}</dd></div>"
                )
            ),
            ["warnings"] = string.Concat(
                (run?.Warnings ?? []).Select(warning => $"<p class=\"warning\">{HtmlEncode(warning)}</p>")
            ),
            ["times"] = string.Join(' ', times.Select(time => Wording.Number(time))),
            ["figures"] = string.Join(
                '\n',
                figures.Select(figure =>
                    $"<figure>{string.Concat(figure.Pictures.Select((_, i) => Image(figure, i)))}</figure>"
                )
            ),
            ["model"] =
                run is not null && File.Exists(run.Folder.Model)
                    ? $"<details><summary>The model as run</summary><pre>{HtmlEncode(File.ReadAllText(run.Folder.Model))}</pre></details>"
                    : "",
        };
        return Slot().Replace(Resources.Text("report.html"), slot => parts[slot.Groups[1].Value]);
    }

    private static string Image(Figure figure, int frame) =>
        $"<img alt=\"{HtmlEncode(figure.Name)}\"{(frame < figure.Pictures.Count - 1 ? " hidden" : "")} src=\"data:image/png;base64,{Convert.ToBase64String(figure.Pictures[frame])}\">";

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Slot();
}
