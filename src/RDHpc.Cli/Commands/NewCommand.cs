using System.CommandLine;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using RDHpc.Solving;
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
        Terminal.Print(
            Names.Select(name => new SummaryLine(
                name,
                Heading().Match(Resources.Text($"examples/{name}.toml")).Groups[1].Value
            ))
        );
        Terminal.Out.WriteLine("Next: rdhpc new gray-scott");
        return ExitStatus.Finished;
    }

    private static ExitStatus Write(string given)
    {
        string name = Names.FirstOrDefault(one =>
            one.Equals(given.Replace(".toml", ""), StringComparison.OrdinalIgnoreCase)
        )
            ?? throw new InputException(
                $"There is no example '{given}'. {(Wording.Nearest(given, Names) is { } nearest ? $"Did you mean '{nearest}'?" : "See them all with rdhpc new.")}"
            );
        string model = Resources.Text($"examples/{name}.toml").Replace("examples/", "");
        (string Path, string Text)[] files =
        [
            ($"{name}.toml", $"#:schema ./{Schema}\n{model}"),
            .. from data in Resources.In("data")
            where model.Contains($"data/{Path.GetFileNameWithoutExtension(data)}.")
            select ($"data/{data}", Resources.Text($"data/{data}")),
            .. Path.Exists(Schema) ? [] : new[] { (Schema, Resources.Text(Schema)) },
        ];
        string path = "";
        try
        {
            foreach (
                (string taken, _) in files.Where(
                    (file, i) => Path.Exists(path = file.Path) && (i == 0 || File.ReadAllText(path) != file.Text)
                )
            )
            {
                throw new InputException(
                    $"{taken} exists already, and may hold your work. Move it, or go to another folder."
                );
            }

            foreach ((string file, string text) in files)
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path = file))!);
                File.WriteAllText(path, text);
            }
        }
        catch (Exception error) when (Disk.IsFileFailure(error))
        {
            throw new InputException($"Cannot write {path}: {Disk.Cause(error)}. Go to another folder.");
        }

        Terminal.Out.WriteLine($"Wrote {Wording.List(files.Select(file => file.Path))}.\nNext: rdhpc run {name}.toml");
        return ExitStatus.Finished;
    }

    /// <summary>An example's first line, up to the end of its first clause.</summary>
    [GeneratedRegex(@"^# (.*?)(?:\.? \(|[.:] |[.,]?\n)")]
    private static partial Regex Heading();
}
