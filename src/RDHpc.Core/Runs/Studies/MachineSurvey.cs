using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Kernels.Gpu;
using RDHpc.Numerics.Sparse;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Runs.Folders;
using RDHpc.Solving;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Studies;

/// <summary>What rdhpc doctor finds on this machine.</summary>
internal static class MachineSurvey
{
    public static IEnumerable<SummaryLine> Findings()
    {
        yield return new(
            "rdhpc",
            $"{RunRecord.Version} on {RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"
        );
        yield return new(
            "machine",
            $"{Wording.Count(Environment.ProcessorCount, "core")}, {Wording.Bytes(Devices.HostMemory)} of usable memory"
        );
        yield return new(
            "vector width",
            $"{VectorInstructions.Width * 64} bits, {VectorInstructions.Width} doubles ({VectorInstructions.Name})"
        );
        foreach (Transport transport in new[] { Transport.OpenMpi, Transport.Mpich })
        {
            OptionalLibrary mpi = Launcher.Library(transport);
            yield return new(mpi.Title, Look(mpi, "Threads work without it."));
            yield return new(
                $"HDF5 for {mpi.Title}",
                Look(Hdf5Library.Describe(transport), "One rank writes all output without it.", handle =>
                    Hdf5Library.Suits(handle, transport)
                )
            );
        }

        yield return new("METIS", Look(NodeOrder.Metis, "Meshes and graphs are split by plain bisection without it."));
        yield return new("FFTW", Look(Fftw.Library, "The spectral method is much slower without it."));
        IReadOnlyList<GpuInfo> gpus = GpuCatalog.Survey();
        yield return DescribeGpus(gpus, "cuda", "an NVIDIA GPU and its driver");
        yield return DescribeGpus(gpus, "opencl", "an OpenCL 2.0 driver with double precision");

        yield return new("device emulator", "available, for tests on tiny grids");
    }

    private static SummaryLine DescribeGpus(IReadOnlyList<GpuInfo> gpus, string kind, string needs)
    {
        IEnumerable<string> found = gpus.Where(gpu => gpu.Kind == kind).Select(gpu => $"{gpu}");
        string missing = $"not found. It needs {needs}; under SLURM, ask for one with --gpus.";
        return new SummaryLine($"device {kind}", string.Join("; ", found.DefaultIfEmpty(missing)));
    }

    private static string Look(OptionalLibrary library, string without, Func<nint, bool>? suits = null)
    {
        try
        {
            return library.Load() is { } found && (suits is null || suits(found.Handle))
                ? $"found {found.File}"
                : $"not found. {without} {library.Mend}";
        }
        catch (InputException error)
        {
            return $"not found. {error.Message}";
        }
    }
}
