using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs.Studies;

/// <summary>What rdhpc check says of a model.</summary>
internal static class ModelCheck
{
    /// <param name="ranks">0 for the default.</param>
    public static string Describe(Job job, int ranks, string device, string? kernelFolder)
    {
        job.RequirePathFor(device);
        if (kernelFolder is not null && device is not ("cuda" or "opencl"))
        {
            throw new InputException(
                "--emit writes GPU code. Add --device cuda for PTX, or --device opencl for OpenCL C."
            );
        }

        int count = ranks > 0 ? ranks : job.DefaultThreads(device);
        List<SummaryLine> lines =
        [
            .. ModelText.Of(job.Model),
            .. Preview.Resources(job, count),
            .. ParameterSweep.Limits(job),
        ];
        if (kernelFolder is null)
        {
            RankLoad load = job.Plan.Divide(job.RanksPerRun(count));
            Devices.Open(device, bytes: load.Bytes).Dispose();
        }
        else
        {
            lines.Add(WriteKernels(job, device, kernelFolder));
        }

        return SummaryText.Of(lines);
    }

    private static SummaryLine WriteKernels(Job job, string device, string folder)
    {
        IReadOnlyList<(string File, string Text)> kernels = Preview.Kernels(job, device);
        try
        {
            Directory.CreateDirectory(folder);
            foreach ((string file, string text) in kernels)
            {
                File.WriteAllText(Path.Combine(folder, file), text);
            }
        }
        catch (Exception error) when (FileFailure.Is(error) || error is ArgumentException)
        {
            throw new InputException(
                $"Cannot write to {folder}: {FileFailure.Cause(error)}. Choose another folder for --emit."
            );
        }

        return new SummaryLine("kernels", $"{Wording.Count(kernels.Count, "file")} in {folder}");
    }
}
