using System.Runtime.InteropServices;
using System.Text;
using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Storage.Hdf5;

/// <summary>
/// The few calls of parallel HDF5 (1.10 or later) that writing needs. All their arguments are integers or pointers,
/// which 64-bit platforms pass alike, so one signature serves them all.
/// </summary>
internal sealed unsafe class Hdf5Library
{
    private static readonly int[] Versions = [103, 200, 310, 320];

    private readonly nint handle;

    private Hdf5Library(nint handle)
    {
        this.handle = handle;

        // At exit the library would retry a file that it failed to close, after MPI has ended.
        Call("H5dont_atexit");
        Call("H5open");
        Call("H5Eset_auto2", 0, 0, 0);
    }

    public static OptionalLibrary Describe(Transport transport)
    {
        string flavour = transport == Transport.OpenMpi ? "openmpi" : "mpich";
        return new(
            "parallel HDF5",
            "RDHPC_HDF5_LIBRARY",
            $"libhdf5-{flavour}-103-1",
            "H5Pset_fapl_mpio",
            [.. Versions.SelectMany(version => new[] { $"libhdf5_{flavour}.so.{version}", $"libhdf5.so.{version}" })]
        );
    }

    /// <summary>Null if it is missing, or was built for the other family of MPI.</summary>
    public static Hdf5Library? Load(Transport transport) =>
        Describe(transport).Load() is { Handle: var handle } && Suits(handle, transport)
            ? new Hdf5Library(handle)
            : null;

    /// <summary>A look-up in a library also searches those that it is linked to.</summary>
    public static bool Suits(nint handle, Transport transport) =>
        NativeLibrary.TryGetExport(handle, Launcher.Library(transport).Export, out _);

    /// <summary>The identifier in an exported variable, such as that of a type.</summary>
    public long this[string variable] => *(long*)NativeLibrary.GetExport(handle, $"{variable}_g");

    /// <summary>Calls a function that gives an identifier, which is negative on failure.</summary>
    /// <param name="arguments">Numbers; strings and arrays are passed by address.</param>
    public long Open(string function, params ReadOnlySpan<object> arguments)
    {
        List<GCHandle> pins = [];
        long[] a = new long[7];
        for (int i = 0; i < arguments.Length; i++)
        {
            object argument = arguments[i] is string text ? Encoding.UTF8.GetBytes($"{text}\0") : arguments[i];
            if (argument is Array)
            {
                pins.Add(GCHandle.Alloc(argument, GCHandleType.Pinned));
                a[i] = pins[^1].AddrOfPinnedObject();
            }
            else
            {
                a[i] = Convert.ToInt64(argument);
            }
        }

        var call = (delegate* unmanaged<long, long, long, long, long, long, long, long>)
            NativeLibrary.GetExport(handle, function);
        long result = call(a[0], a[1], a[2], a[3], a[4], a[5], a[6]);
        pins.ForEach(pin => pin.Free());
        return result;
    }

    /// <summary>Calls a function that gives a 32-bit status, and tells whether it succeeded.</summary>
    public bool Call(string function, params ReadOnlySpan<object> arguments) => (int)Open(function, arguments) >= 0;
}
