using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>
/// A device that holds nothing and runs nothing, but keeps each kernel's PTX or OpenCL C. It needs no GPU.
/// </summary>
/// <param name="kind">"cuda" or "opencl".</param>
internal sealed class SourceCollector(string kind) : Device
{
    private readonly List<MethodInfo> entryPoints = [typeof(GpuKernels).GetMethod(nameof(GpuKernels.Copy))!];

    public override string Kind => kind;

    public override bool IsAsynchronous => false;

    /// <summary>A file name and the text for each kernel so far.</summary>
    public IEnumerable<(string File, string Text)> Sources()
    {
        using Context context = GpuCatalog.CreateContext(emulated: true);
        using Backend backend =
            kind == "cuda"
                ? new PTXBackend(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, nvvmAPI: null!)
                : new CLBackend(
                    context,
                    new CLCapabilityContext(false, true, true, true, false),
                    CLDeviceVendor.Other,
                    CLCVersion.CL20
                );
        foreach ((int number, MethodInfo method) in entryPoints.Distinct().Index())
        {
            CompiledKernel kernel = backend.Compile(
                EntryPointDescription.FromImplicitlyGroupedKernel(method),
                KernelSpecialization.Empty
            );
            string name = $"{number:D2}-{method.Name.ToLowerInvariant()}";
            yield return kernel is PTXCompiledKernel ptx
                ? ($"{name}.ptx", ptx.PTXAssembly)
                : ($"{name}.cl", ((CLCompiledKernel)kernel).Source);
        }
    }

    public override Launch Prepare(KernelCode code, Layout layout, IReadOnlyList<Binding> ports)
    {
        entryPoints.Add(BodyCompiler.EntryPoint(code));
        return new NoLaunch();
    }

    public override DeviceArray Allocate(long length, long gap = 0) => new HostArray(1, 0);

    public override MessageBuffer CreateMessageBuffer(int length) => new CpuDevice().CreateMessageBuffer(length);

    public override NanChecker CreateNanChecker(Box whole) => new CpuNanChecker(whole);

    public override void Copy(Window from, Window to, Index3 size) { }

    public override void Read(Window from, Index3 size, Span<double> values) => throw new NotSupportedException();

    public override void Write(ReadOnlySpan<double> values, Window to, Index3 size) { }

    public override void Dispose() { }

    private sealed class NoLaunch : Launch
    {
        public override void Run(in Box box, ReadOnlySpan<double> uniforms, NanChecker nanChecker, Totals? totals) { }
    }
}
