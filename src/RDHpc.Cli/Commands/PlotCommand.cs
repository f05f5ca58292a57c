using System.CommandLine;
using RDHpc.Cli.Plots;
using RDHpc.Diagnostics;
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
        var output = new PlotFiles(path);
        if (File.Exists(output.Report) && !File.Exists(output.List))
        {
            throw InTheWay(output.Report);
        }

        List<Figure> figures = StudyFigures.In(path);
        RunResults? run = null;
        double[] times = [];
        if (figures.Count == 0)
        {
            run = RunResults.Open(path);
            var frames = new FrameFigures(run, mostFrames);
            times = frames.Times;
            figures = [.. frames.Draw(), .. ObservableFigures.Of(run)];
        }

        try
        {
            WritePictures(output, figures);
            File.WriteAllText(output.Report, ReportPage.Of(path, run, times, figures));
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            throw new CommandException(
                $"Cannot write {output.Folder}: {FileFailure.Cause(error)}. Free some space or mend the folder's permissions.",
                ExitStatus.Failed
            );
        }

        Terminal.Out.WriteLine(
            $"Wrote {Wording.Count(figures.Count, "picture")} to {output.Folder}. Open {output.Report} in a browser."
        );
        string firstPoint = Path.Combine(path, "sweep", "0000");
        if (Directory.Exists(firstPoint))
        {
            Terminal.Out.WriteLine(
                $"For the fields of one point of the sweep: rdhpc plot {Terminal.Quoted(firstPoint)}"
            );
        }

        return ExitStatus.Finished;
    }

    /// <summary>Replaces the pictures that an earlier call wrote by the last one of each figure.</summary>
    private static void WritePictures(PlotFiles output, List<Figure> figures)
    {
        // Some file systems do not tell names apart by their letter case.
        List<string> names = [];
        foreach (string name in figures.Select(figure => figure.FileName))
        {
            bool isTaken = names.Contains(name, StringComparer.OrdinalIgnoreCase);
            names.Add(isTaken ? Path.ChangeExtension(name, $"{names.Count}.png") : name);
        }

        output.Remove();
        string[] paths = [.. names.Select(name => Path.Combine(output.Folder, name))];
        if (paths.FirstOrDefault(File.Exists) is { } foreign)
        {
            throw InTheWay(foreign);
        }

        Directory.CreateDirectory(output.Folder);
        File.WriteAllLines(output.List, names);
        foreach ((Figure figure, string path) in figures.Zip(paths))
        {
            File.WriteAllBytes(path, figure.Pictures[^1]);
        }
    }

    private static CommandException InTheWay(string path) =>
        new($"{path} is in the way, and rdhpc did not write it. Move it.");
}
