using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Storage.Hdf5;

namespace RDHpc;

/// <summary>One frame of a run. It keeps no file open.</summary>
public sealed class Frame
{
    private readonly string file;

    internal Frame(double time, string file)
    {
        Time = time;
        this.file = file;
    }

    /// <summary>The model time.</summary>
    public double Time { get; }

    /// <summary>The arrays in a group such as "fields" or "particles", and in those below it, in order of their names.</summary>
    /// <exception cref="SimulationException">The file cannot be read.</exception>
    public IReadOnlyList<FrameArray> ArraysIn(string group) =>
        Read<FrameArray[]>(stored => [.. stored.ArraysIn(group).Select(array => new FrameArray(this, array))]);

    /// <summary>The array with a path such as "fields/u" or "grid/x".</summary>
    /// <exception cref="SimulationException">There is no such array, or the file cannot be read.</exception>
    public FrameArray Array(string path) =>
        Read(stored =>
        {
            if (!stored.Contains(path))
            {
                throw new InputException($"{file} has no array '{path}'. List a group's with ArraysIn.");
            }

            return new FrameArray(this, stored.Open(path));
        });

    internal T Read<T>(Func<StoredFile, T> read) =>
        SimulationException.TranslateHere(() =>
        {
            using StoredFile stored = StoredRun.OpenFrame(file);
            return read(stored);
        });
}
