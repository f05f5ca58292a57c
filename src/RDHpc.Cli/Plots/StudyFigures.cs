using RDHpc.Storage;

namespace RDHpc.Cli.Plots;

/// <summary>The curves of rdhpc converge and rdhpc scale.</summary>
internal static class StudyFigures
{
    /// <summary>None if the folder holds no study.</summary>
    public static List<Figure> In(string folder)
    {
        string convergence = Path.Combine(folder, "convergence.csv");
        string scaling = Path.Combine(folder, "scaling.csv");
        try
        {
            List<Figure> figures = [];
            if (File.Exists(convergence))
            {
                figures.Add(Convergence(Rows(convergence)));
            }

            if (File.Exists(scaling))
            {
                figures.AddRange(Scaling(Rows(scaling)));
            }

            return figures;
        }
        catch (Exception error)
            when (error
                    is FormatException
                        or KeyNotFoundException
                        or IndexOutOfRangeException
                        or ArgumentException
                        or InvalidOperationException
                || FileFailure.Is(error)
            )
        {
            throw new CommandException(
                $"The table of the study in {folder} is not as rdhpc wrote it. Run the study again, with --resume if it has that."
            );
        }
    }

    private static Dictionary<string, string>[] Rows(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private static double Number(string cell) => double.Parse(cell.Replace("inf", "Infinity"));

    private static Figure Convergence(Dictionary<string, string>[] rows)
    {
        bool refinesGrid = rows.Select(row => row.GetValueOrDefault("cells")).Distinct().Count() > 1;
        var chart = new Chart("Convergence", refinesGrid ? "cells" : "step", "error");
        List<double> errors = [];
        foreach (var species in rows.GroupBy(row => row["species"]))
        {
            foreach (string norm in rows[0].Keys.Where(column => column.Contains("error")))
            {
                double[] xs = [.. species.Select(row => Math.Log10(Level(row)))];
                double[] ys = [.. species.Select(row => Math.Log10(Number(row[norm])))];
                double slope = xs.Length < 2 ? double.NaN : Math.Abs((ys[^1] - ys[^2]) / (xs[^1] - xs[^2]));
                chart.Line(xs, ys, $"{species.Key}, {norm}{(double.IsFinite(slope) ? $", order {slope:F2}" : "")}");
                errors.AddRange(ys);
            }
        }

        Extent range = Extent.Of(errors).Open;
        int lowest = (int)Math.Floor(range.Low);
        int highest = (int)Math.Ceiling(range.High);
        chart.Logarithmic(
            rows.Select(Level).Distinct(),
            Enumerable.Range(lowest, highest - lowest + 1).Select(power => Math.Pow(10, power))
        );
        return new("convergence", chart.Heights(new(lowest, highest)).ToPng());

        double Level(Dictionary<string, string> row) => Number(refinesGrid ? row["cells"].Split('x')[0] : row["step"]);
    }

    private static Figure[] Scaling(Dictionary<string, string>[] rows)
    {
        double[] ranks = Column("ranks");
        double[] ideal = [.. ranks.Select(count => count / ranks[0])];
        var shares = new Chart("Where the time goes", "ranks", "share");
        Array.ForEach(["compute", "communication", "output"], part =>
            shares.Line(ranks, Column($"{part}_share"), part)
        );
        return
        [
            new(
                "scaling",
                new Chart("Scaling", "ranks", "speed-up")
                    .Line(Logarithms(ranks), Logarithms(ideal), "ideal", isGuide: true)
                    .Line(Logarithms(ranks), Logarithms(Column("speed_up")), "measured")
                    .Logarithmic(ranks, ideal.Concat([0.1, 0.2, 0.5]))
                    .ToPng()
            ),
            new("shares", shares.Heights(new(0, 1)).ToPng()),
        ];

        double[] Column(string name) => [.. rows.Select(row => Number(row[name]))];

        static double[] Logarithms(double[] values) => Array.ConvertAll(values, Math.Log10);
    }
}
