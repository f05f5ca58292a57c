using System.CommandLine;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using RDHpc.Storage;

namespace RDHpc.Cli.Commands;

internal static partial class NewCommand
{
    private const string Schema = "rdhpc.schema.json";

    private static readonly Argument<string?> Example = new("EXAMPLE")
    {
        Description = "The example to write into this folder. Without one, all are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private static string[] Names =>
        [.. Resources.In("examples").Select(file => file[..^".toml".Length]).Order(StringComparer.Ordinal)];

    public static Command Create()
    {
        Command command = new("new", "Lists the examples, or writes one out to start from.") { Example };
        command.SetAction(parsed => Host.Alone(() => parsed.GetValue(Example) is { } name ? Write(name) : List()));
        return command;
    }

    private static ExitStatus List()
    {
        int width = Names.Max(name => name.Length) + 2;
        foreach (string name in Names)
        {
            string heading = Heading().Match(Resources.Text($"examples/{name}.toml")).Groups[1].Value;
            Terminal.Out.WriteLine(name.PadRight(width) + heading);
        }

        Terminal.Out.WriteLine("Next: rdhpc new gray-scott");
        return ExitStatus.Finished;
    }

    private static ExitStatus Write(string given)
    {
        string wanted = given.Replace(".toml", "");
        if (Names.FirstOrDefault(one => one.Equals(wanted, StringComparison.OrdinalIgnoreCase)) is not { } name)
        {
            string mend = Wording.Nearest(given, Names) is { } nearest
                ? $"Did you mean '{nearest}'?"
                : "See them all with rdhpc new.";
            throw new CommandException($"There is no example '{given}'. {mend}");
        }

        List<(string Path, string Text)> files = FilesOf(name);
        string path = "";
        try
        {
            foreach ((string file, string text) in files)
            {
                // Examples may share a data file, so one that is already as it should be is no obstacle.
                path = file;
                if (Path.Exists(path) && (path == files[0].Path || File.ReadAllText(path) != text))
                {
                    throw new CommandException(
                        $"{path} exists already, and may hold your work. Move it, or go to another folder."
                    );
                }
            }

            foreach ((string file, string text) in files)
            {
                path = file;
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
                File.WriteAllText(path, text);
            }
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            throw new CommandException($"Cannot write {path}: {FileFailure.Cause(error)}. Go to another folder.");
        }

        Terminal.Out.WriteLine($"Wrote {Wording.List(files.Select(file => file.Path))}.\nNext: rdhpc run {name}.toml");
        return ExitStatus.Finished;
    }

    /// <summary>The model first, then the data that it reads, and the schema unless that is there.</summary>
    private static List<(string Path, string Text)> FilesOf(string name)
    {
        string model = Resources.Text($"examples/{name}.toml").Replace("examples/", "");
        List<(string Path, string Text)> files = [($"{name}.toml", $"#:schema ./{Schema}\n{model}")];
        foreach (string data in Resources.In("data"))
        {
            if (model.Contains($"data/{Path.GetFileNameWithoutExtension(data)}."))
            {
                files.Add(($"data/{data}", Resources.Text($"data/{data}")));
            }
        }

        if (!Path.Exists(Schema))
        {
            files.Add((Schema, Resources.Text(Schema)));
        }

        return files;
    }

    /// <summary>An example's first line, up to the end of its first clause.</summary>
    [GeneratedRegex(@"^# (.*?)(?:\.? \(|[.:] |[.,]?\n)")]
    private static partial Regex Heading();
}
