using System.CommandLine;
using RDHpc.Diagnostics;

namespace RDHpc.Cli.Commands;

/// <summary>The arguments that several commands share.</summary>
internal static class ModelOptions
{
    private const int MostThreads = 4096;

    public static Argument<string> Model { get; } = new("MODEL") { Description = "The model file." };

    public static Option<string[]> Set { get; } =
        new("--set")
        {
            Description = "Sets a key of the model, as in time.end=50. May be repeated.",
            HelpName = "KEY=VALUE",
        };

    public static Option<string> Out { get; } =
        new("--out")
        {
            Description = "The folder for the output; by default one under out/, named after the model.",
            HelpName = "DIR",
        };

    public static Option<int?> Threads { get; } =
        Count("--threads", "Ranks without a launcher; by default as many cores as the size pays for.", 1, MostThreads);

    public static Option<string> Device { get; } =
        Choice("--device", "Where the kernels run; by default cpu.", ["cpu", "cuda", "opencl", "emulator"]);

    public static Option<bool> Resume { get; } =
        new("--resume") { Description = "Goes on from the folder's checkpoint." };

    public static Option<bool> Overwrite { get; } =
        new("--overwrite") { Description = "Replaces the run that the folder holds." };

    public static Option<int?> Count(string name, string description, int least, int most) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                if (!int.TryParse(result.Tokens[0].Value, out int count) || count < least || count > most)
                {
                    result.AddError(
                        $"{name} takes a whole number from {least} to {most}, not '{result.Tokens[0].Value}'"
                    );
                }

                return count;
            },
        };

    public static Option<string> Choice(string name, string description, IReadOnlyList<string> choices) =>
        new(name)
        {
            Description = description,
            HelpName = string.Join('|', choices),
            CustomParser = result =>
            {
                string word = result.Tokens[0].Value.ToLowerInvariant();
                if (!choices.Contains(word))
                {
                    result.AddError($"{name} takes {Wording.List(choices, "or")}, not '{result.Tokens[0].Value}'");
                }

                return word;
            },
        };

    /// <summary>The model with its --set keys. It is collective if MPI has been started.</summary>
    public static Simulation Load(this ParseResult parsed, MpiLauncher? mpi = null)
    {
        string path = parsed.GetRequiredValue(Model);
        Simulation simulation = mpi is null ? Simulation.Load(path) : mpi.Load(path);
        foreach (string assignment in parsed.GetValue(Set) ?? [])
        {
            if (assignment.Split('=', 2) is not [var key, var value])
            {
                throw new CommandException($"--set {assignment}: Write it as KEY=VALUE, as in --set time.end=50.");
            }

            simulation = simulation.With(key, value);
        }

        return simulation;
    }

    /// <param name="suffix">Follows the model's name in the default folder.</param>
    public static RunOptions ToRunOptions(this ParseResult parsed, string suffix = "") =>
        new(parsed.Folder(suffix))
        {
            Existing = parsed.Existing(),
            Threads = parsed.GetValue(Threads) ?? 0,
            Device = parsed.DeviceKind(),
        };

    public static string DeviceKind(this ParseResult parsed) => parsed.GetValue(Device) ?? "cpu";

    public static string Folder(this ParseResult parsed, string suffix = "") =>
        parsed.GetValue(Out) switch
        {
            null => Path.Combine("out", Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(Model)) + suffix),
            "" => throw new CommandException("--out is empty. Name a folder."),
            var folder => folder,
        };

    private static ExistingRun Existing(this ParseResult parsed)
    {
        if (parsed.GetValue(Resume) && parsed.GetValue(Overwrite))
        {
            throw new CommandException(
                "--resume keeps the folder's run, and --overwrite deletes it. Give one of them."
            );
        }

        if (parsed.GetValue(Resume))
        {
            return ExistingRun.Resume;
        }

        return parsed.GetValue(Overwrite) ? ExistingRun.Overwrite : ExistingRun.Refuse;
    }
}
