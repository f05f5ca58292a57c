using System.Runtime.InteropServices;
using System.Text;

namespace RDHpc.Cli;

/// <summary>
/// Writes straight to a file descriptor. A FileStream would keep its own position, and overwrite what others append
/// to the same log. Text that cannot be written is dropped: a closed pipe must not end a run.
/// </summary>
internal sealed partial class DescriptorWriter(int descriptor) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write($"{value}");

    public override void WriteLine(string? value) => Write($"{value}\n");

    public override void Write(string? value)
    {
        ReadOnlySpan<byte> rest = Encoding.GetBytes(value ?? "");
        while (!rest.IsEmpty)
        {
            int written = (int)Write(descriptor, rest, rest.Length);
            rest = written > 0 ? rest[written..] : [];
        }
    }

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nint length);
}
