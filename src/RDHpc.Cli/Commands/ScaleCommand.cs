using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using RDHpc.Diagnostics;
using RDHpc.Runs;
using RDHpc.Runs.Studies;
using RDHpc.Storage;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class ScaleCommand
{
    private const string Placeholder = "{ranks}";

    private static readonly Option<string> Ranks = new("--ranks")
    {
        Description = "The numbers of ranks.",
        HelpName = "1,2,4",
        Required = true,
    };
    private static readonly Option<bool> Weak = new("--weak") { Description = "Enlarges the problem with the ranks." };
    private static readonly Option<bool> Collect = new("--collect")
    {
        Description = "Launches nothing; reads the runs in DIR/ranks-N.",
    };

    private static readonly Option<string> Launcher = new("--launcher")
    {
        Description = $"Starts each run, as in \"srun -n {Placeholder}\"; by default the ranks are threads.",
        HelpName = "COMMAND",
    };

    public static Command Create()
    {
        Command command = new("scale", "Runs a model on several numbers of ranks, and gives speed-up and efficiency.")
        {
            Model,
            Ranks,
            Weak,
            Launcher,
            Collect,
            Out,
            Set,
            Device,
            Overwrite,
        };
        command.SetAction(parsed => Host.Alone(() => Scale(parsed)));
        return command;
    }

    private static ExitStatus Scale(ParseResult parsed)
    {
        int[] counts = [.. parsed.GetRequiredValue(Ranks).Split(',').Select(ParseCount).Distinct().Order()];
        var job = new Job(parsed.Load(), new Remarks());
        string folder = parsed.Folder(job.Model.File, parsed.GetValue(Weak) ? "-weak" : "-strong");
        var study = new Scaling(job.Model, counts, parsed.GetValue(Weak), folder);
        int[] missing = [.. counts.Where(count => parsed.GetValue(Overwrite) || !study.HasRun(count))];
        if (parsed.GetValue(Collect) && missing is [var first, ..])
        {
            throw new InputException(
                $"{study.FolderOf(first)} holds no finished run to collect. Wait for it, or start it: {Quote(Words(parsed, study, first))}"
            );
        }

        foreach (int count in missing)
        {
            var one = new Job(job.Model.File.With(study.Overrides(count)), new Remarks());
            one.Plan.Divide(one.RanksPerRun(count));
        }

        foreach (string[] words in missing.Select(count => Words(parsed, study, count)))
        {
            Terminal.Out.WriteLine(Quote(words));
            if (Launch(words) is not 0 and var status)
            {
                if (status != (int)ExitStatus.BadInput)
                {
                    throw new RunException($"That run ended with status {status}.");
                }

                return ExitStatus.BadInput;
            }
        }

        Report report = study.Tabulate();
        Disk.WriteText(Path.Combine(folder, "scaling.csv"), report.ToCsv());
        Terminal.Out.WriteLine($"{report}The runs and scaling.csv are in {folder}.");
        return ExitStatus.Finished;
    }

    private static int ParseCount(string word)
    {
        if (int.TryParse(word, out int count) && count > 0)
        {
            return count;
        }

        throw new InputException($"--ranks: '{word}' is not a number of ranks. Write them as in --ranks 1,2,4.");
    }

    /// <summary>
    /// A run that did not finish is started afresh: the time of a resumed one would be of a part only.
    /// </summary>
    private static string[] Words(ParseResult parsed, Scaling study, int count)
    {
        string? launcher = parsed.GetValue(Launcher);
        string prefix =
            launcher is null ? ""
            : launcher.Contains(Placeholder) ? launcher
            : $"{launcher} -n {Placeholder}";
        string program = Environment.ProcessPath!;
        return
        [
            .. prefix.Replace(Placeholder, $"{count}").Split(' ', StringSplitOptions.RemoveEmptyEntries),
            .. Path.GetFileNameWithoutExtension(program) == "dotnet"
                ? [program, typeof(Program).Assembly.Location]
                : new[] { program },
            "run",
            parsed.GetRequiredValue(Model),
            "--out",
            study.FolderOf(count),
            "--device",
            parsed.DeviceKind(),
            "--quiet",
            .. Directory.Exists(study.FolderOf(count)) ? ["--overwrite"] : Array.Empty<string>(),
            .. launcher is null ? ["--threads", $"{count}"] : Array.Empty<string>(),
            .. (parsed.GetValue(Set) ?? [])
                .Concat(study.Overrides(count))
                .SelectMany(assignment => new[] { "--set", assignment }),
        ];
    }

    private static int Launch(string[] words)
    {
        try
        {
            using Process run = Process.Start(words[0], words[1..]);
            run.WaitForExit();
            return run.ExitCode;
        }
        catch (Win32Exception)
        {
            throw new InputException(
                $"--launcher: '{words[0]}' cannot be started. Check its name, and load its module."
            );
        }
    }

    private static string Quote(string[] words) => string.Join(' ', words.Select(Terminal.Quoted));
}
