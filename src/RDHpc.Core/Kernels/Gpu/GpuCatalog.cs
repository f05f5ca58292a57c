using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using RDHpc.Diagnostics;

namespace RDHpc.Kernels.Gpu;

/// <param name="Lacks">What keeps it from running our kernels, if anything.</param>
internal sealed record GpuInfo(string Kind, string Name, long Memory, string? Lacks = null)
{
    public override string ToString() =>
        $"{Kind}: {Name}, {Wording.Bytes(Memory)}{(Lacks is null ? "" : $", without {Lacks}")}";
}

/// <summary>Finds the GPUs of this node, and deals them to its ranks.</summary>
internal static class GpuCatalog
{
    /// <summary>The real devices that ILGPU sees.</summary>
    public static IReadOnlyList<GpuInfo> Survey()
    {
        using Context context = CreateContext(emulated: false);
        return [.. context.Devices.Select(Describe).Where(info => info.Kind != "emulator")];
    }

    public static GpuDevice Open(string kind, int localRank, int localRanks, double bytes)
    {
        Context context = CreateContext(kind == "emulator");
        try
        {
            int chosen = Choose([.. context.Devices.Select(Describe)], kind, localRank, localRanks, bytes);
            return new GpuDevice(kind, context.Devices[chosen].CreateAccelerator(context));
        }
        catch (Exception error) when (error is InputException or AcceleratorException)
        {
            context.Dispose();
            if (error is InputException)
            {
                throw;
            }

            throw new InputException($"The {kind} device cannot be opened: {error.Message}. Use --device cpu.");
        }
    }

    /// <summary>The ranks of a node take the usable devices of a kind in turn.</summary>
    /// <param name="bytes">The memory that each rank will take.</param>
    public static int Choose(IReadOnlyList<GpuInfo> found, string kind, int localRank, int localRanks, double bytes)
    {
        int[] usable =
        [
            .. Enumerable.Range(0, found.Count).Where(i => found[i].Kind == kind && found[i].Lacks is null),
        ];
        IEnumerable<string> gpus = found.Where(info => info.Kind != "emulator").Select(info => $"[{info}]");
        string present =
            $"This node has {Wording.List(gpus.DefaultIfEmpty("no GPU"))}, besides the cpu and the emulator.";
        if (usable.Length == 0)
        {
            throw new InputException(
                $"--device {kind}: no usable {kind} device was found. {present} "
                    + "Use --device cpu, or a node with such a GPU and its driver."
            );
        }

        GpuInfo device = found[usable[localRank % usable.Length]];
        int sharing = Enumerable.Range(0, localRanks).Count(rank => rank % usable.Length == localRank % usable.Length);
        if (bytes * sharing <= device.Memory)
        {
            return usable[localRank % usable.Length];
        }

        throw new InputException(
            $"--device {kind}: {Wording.Count(sharing, "rank")} would need {Wording.Bytes(bytes * sharing)} "
                + $"of memory on {device.Name}. "
                + $"{present} Use fewer cells, or more devices."
        );
    }

    /// <summary>The emulator is always there, since ILGPU wants at least one device.</summary>
    public static Context CreateContext(bool emulated) =>
        Context.Create(builder =>
        {
            builder.CPU(new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1));
            if (!emulated)
            {
                builder.Cuda().OpenCL(_ => true);
            }
        });

    private static GpuInfo Describe(ILGPU.Runtime.Device device) =>
        device switch
        {
            CudaDevice => new("cuda", device.Name, device.MemorySize),
            CLDevice openCl => new("opencl", device.Name, device.MemorySize, MissingFeature(openCl.Capabilities)),
            _ => new("emulator", "ILGPU's CPU accelerator", Devices.HostMemory),
        };

    private static string? MissingFeature(CLCapabilityContext capabilities) =>
        capabilities switch
        {
            { Float64: false } => "double precision",
            { Int64_Atomics: false } => "64-bit atomics",
            { GenericAddressSpace: false } => "the generic address space",
            _ => null,
        };
}
