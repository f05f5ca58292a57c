using System.CommandLine;
using RDHpc.Cli.Plots;
using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Storage;

namespace RDHpc.Cli.Commands;

internal static class PlotCommand
{
    private const int UsualFrames = 25;

    private static readonly Argument<string> Folder = new("DIR")
    {
        Description = "The folder of a run, or of a study.",
    };

    private static readonly Option<int?> Frames = ModelOptions.Count(
        "--frames",
        $"The most frames on the report's slider; by default {UsualFrames}.",
        1,
        10_000
    );

    public static Command Create()
    {
        Command command = new("plot", "Draws a run or a study, into DIR/plots and DIR/report.html.") { Folder, Frames };
        command.SetAction(parsed =>
            Host.Alone(() => Plot(parsed.GetRequiredValue(Folder), parsed.GetValue(Frames) ?? UsualFrames))
        );
        return command;
    }

    private static ExitStatus Plot(string path, int mostFrames)
    {
        var folder = new RunFolder(path);
        if (File.Exists(folder.Report) && !File.Exists(folder.PlotList))
        {
            throw new InputException($"{folder.Report} is in the way, and rdhpc did not write it. Move it.");
        }

        Figure[] studies = [.. StudyFigures.In(path)];
        StoredRun? run = studies is [] ? new(path) : null;
        FrameFigures? frames = run is null ? null : new(run, mostFrames);
        Figure[] figures = [.. studies, .. frames?.Draw() ?? [], .. run is null ? [] : ObservableFigures.Of(run)];
        string[] files = [.. figures.Select(figure => figure.FileName)];
        for (int i = 0; i < files.Length; i++)
        {
            files[i] = files.Take(i).Contains(files[i], StringComparer.OrdinalIgnoreCase)
                ? Path.ChangeExtension(files[i], $"{i}.png")
                : files[i];
        }

        Disk.Guard(folder.Plots, () =>
        {
            folder.RemovePlots();
            if (files.Select(file => Path.Combine(folder.Plots, file)).FirstOrDefault(File.Exists) is { } foreign)
            {
                throw new InputException($"{foreign} is in the way, and rdhpc did not write it. Move it.");
            }

            File.WriteAllLines(
                Path.Combine(Directory.CreateDirectory(folder.Plots).FullName, Path.GetFileName(folder.PlotList)),
                files
            );
            figures
                .Zip(files)
                .ToList()
                .ForEach(one => File.WriteAllBytes(Path.Combine(folder.Plots, one.Second), one.First.Pictures[^1]));
            Disk.WriteText(folder.Report, ReportPage.Of(path, run, frames?.Times ?? [], figures));
        });
        Terminal.Out.WriteLine(
            $"Wrote {Wording.Count(figures.Length, "picture")} to {folder.Plots}. Open {folder.Report} in a browser."
        );
        if (folder.Points.FirstOrDefault() is { } point)
        {
            Terminal.Out.WriteLine(
                $"For the fields of one point of the sweep: rdhpc plot {Terminal.Quoted(point.Root)}"
            );
        }

        return ExitStatus.Finished;
    }
}
