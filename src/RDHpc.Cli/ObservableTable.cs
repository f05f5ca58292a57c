namespace RDHpc.Cli;

/// <summary>
/// The columns of observables.csv by their parts: swept parameters, the time, values, and their spreads.
/// </summary>
internal sealed class ObservableTable(IReadOnlyDictionary<string, double[]> columns)
{
    public string[] Swept { get; } = [.. columns.Keys.TakeWhile(name => name != "t")];

    /// <summary>Those of the observables themselves.</summary>
    public string[] Names =>
        [
            .. columns
                .Keys.Skip(Swept.Length + 1)
                .Where(name => !(name is [.. var stem, '_', 's', 'd' or 'e'] && Deviation(stem) is not null)),
        ];

    public double[] this[string name] => columns[name];

    /// <summary>Null unless the run is an ensemble, as is <see cref="StandardError"/>.</summary>
    public double[]? Deviation(string name) => StandardError(name) is null ? null : columns[$"{name}_sd"];

    public double[]? StandardError(string name) =>
        columns.ContainsKey(name) && columns.ContainsKey($"{name}_sd") ? columns.GetValueOrDefault($"{name}_se") : null;
}
