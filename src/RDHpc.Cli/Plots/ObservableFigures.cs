using RDHpc.Diagnostics;

namespace RDHpc.Cli.Plots;

/// <summary>
/// Each observable over time, with an ensemble's band. A sweep has a line for each point, and its last values.
/// </summary>
internal static class ObservableFigures
{
    private const int Most = 100;

    public static IEnumerable<Figure> Of(RunResults run)
    {
        var table = new ObservableTable(run.Observables());
        if (table.Names.Length > Most)
        {
            Terminal.Error.WriteLine($"note: Only the first {Most} of {table.Names.Length:N0} observables are drawn.");
        }

        int[] rows = [.. Enumerable.Range(0, table["t"].Length)];
        foreach (string name in table.Names.Take(rows is [] ? 0 : Most))
        {
            yield return new($"observable-{name}", Draw(name, "t", table.Swept, rows));
            if (table.Swept is [var first, .. var others])
            {
                yield return new(
                    $"sweep-{name}",
                    Draw(
                        name,
                        first,
                        others,
                        [.. rows.GroupBy(row => Label(table.Swept, row)).Select(point => point.Last())]
                    )
                );
            }
        }

        string Label(string[] parameters, int row) =>
            string.Join(", ", parameters.Select(one => $"{one} = {Wording.Tidy(table[one][row])}"));

        byte[] Draw(string name, string across, string[] parameters, int[] shown)
        {
            double[]? spread = table.Deviation(name);
            var chart = new Chart(
                $"{name}{(across == "t" ? "" : " at the end")}{(spread is null ? "" : ", mean ± standard deviation")}",
                across,
                name
            );
            foreach (var line in shown.OrderBy(row => table[across][row]).GroupBy(row => Label(parameters, row)))
            {
                chart.Line(Pick(table[across]), Pick(table[name]), line.Key, spread is null ? null : Pick(spread));

                double[] Pick(double[] column) => [.. line.Select(row => column[row])];
            }

            IEnumerable<double> heights = shown.SelectMany(row =>
            {
                double value = table[name][row];
                double width = spread?[row] ?? 0;
                return new[] { value, value - width, value + width };
            });
            return chart.Heights(Extent.Of(heights).Open).ToPng();
        }
    }
}
