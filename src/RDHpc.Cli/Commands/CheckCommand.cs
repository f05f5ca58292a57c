using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;
using RDHpc.Storage;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class CheckCommand
{
    private static readonly Option<int?> Ranks = Count("--ranks", "The number of ranks to plan for.", 1, 1 << 24);

    private static readonly Option<string> Emit = new("--emit")
    {
        Description = "Writes the kernels as PTX (--device cuda) or OpenCL C (--device opencl). No GPU is needed.",
        HelpName = "DIR",
    };

    public static Command Create()
    {
        Ranks.Aliases.Add("--threads");
        Command command = new(
            "check",
            "Shows the equations as understood, the step limit, the split and the memory. Runs nothing."
        )
        {
            Model,
            Set,
            Ranks,
            ModelOptions.Device,
            Emit,
        };
        command.SetAction(parsed => Host.Alone(() => Check(parsed)));
        return command;
    }

    private static ExitStatus Check(ParseResult parsed)
    {
        var job = new Job(parsed.Load(), new Remarks(Terminal.Error.WriteLine));
        string device = parsed.DeviceKind();
        string? folder = parsed.GetValue(Emit);
        job.RequirePathFor(device);
        if (folder is not null && device is not ("cuda" or "opencl"))
        {
            throw new InputException(
                "--emit writes GPU code. Add --device cuda for PTX, or --device opencl for OpenCL C."
            );
        }

        int ranks = parsed.GetValue(Ranks) ?? Launcher.Detect()?.Size ?? job.DefaultThreads(device);
        SummaryLine[] facts =
        [
            .. ModelText.Of(job.Model),
            .. Preview.Resources(job, ranks),
            .. ParameterSweep.Limits(job),
        ];
        if (folder is null)
        {
            Devices.Open(device, bytes: job.Plan.Divide(job.RanksPerRun(ranks)).Bytes).Dispose();
        }

        Terminal.Print([.. facts, .. folder is null ? [] : new[] { WriteKernels(job, device, folder) }]);
        return ExitStatus.Finished;
    }

    private static SummaryLine WriteKernels(Job job, string device, string folder)
    {
        IReadOnlyList<(string File, string Text)> kernels = Preview.Kernels(job, device);
        try
        {
            Directory.CreateDirectory(folder);
            kernels.ToList().ForEach(kernel => File.WriteAllText(Path.Combine(folder, kernel.File), kernel.Text));
            return new SummaryLine("kernels", $"{Wording.Count(kernels.Count, "file")} in {folder}");
        }
        catch (Exception error) when (Disk.IsFileFailure(error) || error is ArgumentException)
        {
            throw new InputException(
                $"Cannot write to {folder}: {Disk.Cause(error)}. Choose another folder for --emit."
            );
        }
    }
}
