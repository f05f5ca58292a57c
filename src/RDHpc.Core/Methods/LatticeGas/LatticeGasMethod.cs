using RDHpc.Diagnostics;
using RDHpc.Models;

namespace RDHpc.Methods.LatticeGas;

internal sealed class LatticeGasMethod : IMethod
{
    public string Name => "lattice-gas";

    public IReadOnlyCollection<string> Keys { get; } = [];

    public IPlan Plan(Model model, Remarks remarks) => throw new NotSupportedException();
}
