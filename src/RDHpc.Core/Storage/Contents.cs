namespace RDHpc.Storage;

/// <summary>What one HDF5 file holds.</summary>
/// <param name="Attributes">Each is a double, a long or a short ASCII string, and the same on all ranks.</param>
internal sealed record Contents(IReadOnlyDictionary<string, object> Attributes, IReadOnlyList<GlobalArray> Arrays)
{
    public double Bytes => Arrays.Sum(array => (double)array.Whole.Count * sizeof(double));
}
