using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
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
        int[] counts = [.. parsed.GetRequiredValue(Ranks).Split(',').Select(ParseCount)];
        bool weak = parsed.GetValue(Weak);
        string folder = parsed.Folder(weak ? "-weak" : "-strong");
        string report = Reports.Scale(
            parsed.Load(),
            folder,
            counts,
            (count, runFolder, overrides) => RunOne(parsed, count, runFolder, overrides),
            weak,
            parsed.GetValue(Overwrite)
        );
        Terminal.Out.WriteLine($"{report}The runs and scaling.csv are in {folder}.");
        return ExitStatus.Finished;
    }

    private static void RunOne(ParseResult parsed, int count, string folder, IReadOnlyList<string> overrides)
    {
        string[] words = CommandLine(parsed, count, folder, overrides);
        if (parsed.GetValue(Collect))
        {
            throw new CommandException(
                $"{folder} holds no finished run to collect. Wait for it, or start it: {Quote(words)}"
            );
        }

        Terminal.Out.WriteLine(Quote(words));
        int status = Launch(words);
        if (status == (int)ExitStatus.BadInput)
        {
            // The run has said what is wrong.
            throw new CommandException("");
        }

        if (status != 0)
        {
            throw new CommandException($"That run ended with status {status}.", ExitStatus.Failed);
        }
    }

    private static int ParseCount(string word)
    {
        if (int.TryParse(word, out int count) && count > 0)
        {
            return count;
        }

        throw new CommandException($"--ranks: '{word}' is not a number of ranks. Write them as in --ranks 1,2,4.");
    }

    /// <summary>
    /// A run that did not finish is started afresh: the time of a resumed one would be of a part only.
    /// </summary>
    private static string[] CommandLine(ParseResult parsed, int count, string folder, IReadOnlyList<string> overrides)
    {
        List<string> words = [];
        string? launcher = parsed.GetValue(Launcher);
        if (launcher is not null)
        {
            string prefix = launcher.Contains(Placeholder) ? launcher : $"{launcher} -n {Placeholder}";
            words.AddRange(prefix.Replace(Placeholder, $"{count}").Split(' ', StringSplitOptions.RemoveEmptyEntries));
        }

        words.Add(Environment.ProcessPath!);
        if (Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet")
        {
            words.Add(typeof(Program).Assembly.Location);
        }

        words.AddRange(
            "run",
            parsed.GetRequiredValue(Model),
            "--out",
            folder,
            "--device",
            parsed.DeviceKind(),
            "--quiet"
        );
        if (Directory.Exists(folder))
        {
            words.Add("--overwrite");
        }

        if (launcher is null)
        {
            words.AddRange("--threads", $"{count}");
        }

        foreach (string assignment in (parsed.GetValue(Set) ?? []).Concat(overrides))
        {
            words.AddRange("--set", assignment);
        }

        return [.. words];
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
            throw new CommandException(
                $"--launcher: '{words[0]}' cannot be started. Check its name, and load its module."
            );
        }
    }

    private static string Quote(string[] words) => string.Join(' ', words.Select(Terminal.Quoted));
}
