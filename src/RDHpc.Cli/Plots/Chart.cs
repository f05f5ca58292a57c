using RDHpc.Diagnostics;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace RDHpc.Cli.Plots;

/// <summary>One picture, in the look that all share.</summary>
internal sealed class Chart : IDisposable
{
    private const int Width = 640;
    private const int Height = 480;
    private const int MostPoints = 20_000;
    private const int LongestLegend = 12;
    private const string Font = "rdhpc";

    private static readonly ScottPlot.Colormaps.Viridis Colours = new();
    private static readonly ScottPlot.Palettes.Category10 Palette = new();

    private readonly Plot plot = new();
    private int series;

    static Chart()
    {
        string file = Path.Combine(AppContext.BaseDirectory, "font", "DejaVuSans.ttf");
        Fonts.AddFontFile(Font, file);
        Fonts.AddFontFile(Font, file, bold: true);
        Fonts.Default = Font;
    }

    public Chart(string title, string across, string up)
    {
        plot.Title(title);
        plot.XLabel(across);
        plot.YLabel(up);
        plot.Axes.Bottom.TickGenerator = Ticks();
        plot.Axes.Left.TickGenerator = Ticks();
    }

    /// <param name="spread">Is drawn as a band on either side.</param>
    public Chart Line(double[] xs, double[] ys, string label = "", double[]? spread = null, bool isGuide = false)
    {
        int[] shown = Thinned(
            [.. Enumerable.Range(0, xs.Length).Where(i => Math.Abs(xs[i]) + Math.Abs(ys[i]) < 1e300)],
            ys
        );
        Color colour = isGuide ? Colors.Gray : NextColour();
        if (spread is not null && shown.Where(i => double.IsFinite(spread[i])).ToArray() is [_, _, ..] banded)
        {
            FillY band = plot.Add.FillY(
                [.. banded.Select(i => xs[i])],
                [.. banded.Select(i => ys[i] - spread[i])],
                [.. banded.Select(i => ys[i] + spread[i])]
            );
            band.FillColor = colour.WithAlpha(0.25);
            band.LineWidth = 0;
        }

        if (shown.Length > 0)
        {
            Scatter line = plot.Add.Scatter(
                shown.Select(i => xs[i]).ToArray(),
                shown.Select(i => ys[i]).ToArray(),
                colour
            );
            line.LineWidth = isGuide ? 1 : 2;
            line.MarkerSize = shown.Length <= 30 && !isGuide ? 6 : 0;
            line.LinePattern = isGuide ? LinePattern.Dashed : LinePattern.Solid;
            line.LegendText = series <= LongestLegend ? label : "";
        }

        return this;
    }

    public Chart Dots(double[] xs, double[] ys, string label, bool isBackdrop = false)
    {
        int stride = xs.Length / MostPoints + 1;
        Color colour = isBackdrop ? Colors.LightGray : NextColour();
        if (xs.Length > 0)
        {
            Scatter dots = plot.Add.ScatterPoints(
                xs.Where((_, i) => i % stride == 0).ToArray(),
                ys.Where((_, i) => i % stride == 0).ToArray(),
                colour
            );
            dots.MarkerSize = isBackdrop ? 3 : (float)Math.Clamp(100 / Math.Sqrt(xs.Length), 1.5, 7);
            dots.LegendText = "";
            dots.MarkerLineWidth = 0;
        }

        if (label != "")
        {
            plot.Legend.ManualItems.Add(
                new()
                {
                    LabelText = label,
                    MarkerShape = MarkerShape.FilledCircle,
                    MarkerColor = colour,
                    MarkerSize = 8,
                }
            );
            plot.ShowLegend(Edge.Right);
        }

        return this;
    }

    /// <param name="pixels">By row from the top, and column. NaN stays blank.</param>
    public Chart Map(double[,] pixels, Extent across, Extent up, Extent values)
    {
        Heatmap map = plot.Add.Heatmap(pixels);
        map.Colormap = Colours;
        map.ManualRange = new(values.Low, values.High);
        map.Rectangle = new(across.Low, across.High, up.Low, up.High);
        return ColourBar(values).Limits(across, up);
    }

    /// <param name="arcs">The numbers of their two ends, in turns.</param>
    /// <param name="names">Are written beside the nodes, if those are few.</param>
    public Chart Network(
        (double X, double Y)[] places,
        int[] arcs,
        double[] values,
        Extent range,
        IReadOnlyList<string> names
    )
    {
        for (int i = 0; i < arcs.Length; i += 2)
        {
            plot.Add.Line(places[arcs[i]].X, places[arcs[i]].Y, places[arcs[i + 1]].X, places[arcs[i + 1]].Y).Color =
                Colors.Gray.WithAlpha(0.4);
        }

        foreach ((int node, (double x, double y)) in places.Index())
        {
            plot.Add.Marker(
                x,
                y,
                MarkerShape.FilledCircle,
                (float)Math.Clamp(200 / Math.Sqrt(places.Length), 4, 20),
                Colours.GetColor((values[node] - range.Low) / range.Length)
            );
            if (places.Length <= 40)
            {
                plot.Add.Text(names[node], x, y).OffsetX = 12;
            }
        }

        plot.HideGrid();
        plot.Axes.Left.IsVisible = false;
        plot.Axes.Bottom.IsVisible = false;
        plot.Axes.Top.IsVisible = false;
        plot.Axes.Right.IsVisible = false;
        plot.Axes.Margins(0.25, 0.15);
        plot.Layout.Fixed(new PixelPadding(20, 115, 30, 42));
        return ColourBar(range);
    }

    /// <summary>Shows a box, in its true shape unless that is very long.</summary>
    public Chart Limits(Extent across, Extent up)
    {
        plot.HideGrid();
        plot.Axes.SetLimits(across.Low, across.High, up.Low, up.High);
        float width = Width - 190;
        float height = Height - 100;
        double shape = Math.Clamp(across.Length / up.Length, 0.25, 4);
        float inner = (float)Math.Min(width, height * shape);
        float tall = (float)Math.Min(height, width / shape);
        plot.Layout.Fixed(
            new PixelPadding(
                75 + (width - inner) / 2,
                115 + (width - inner) / 2,
                58 + (height - tall) / 2,
                42 + (height - tall) / 2
            )
        );
        return this;
    }

    /// <summary>Keeps one scale through all frames.</summary>
    public Chart Heights(Extent values)
    {
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(values.Low - values.Length / 20, values.High + values.Length / 20);
        return this;
    }

    /// <summary>For data that are decimal logarithms on both axes. Ticks stand at the given values.</summary>
    public Chart Logarithmic(IEnumerable<double> across, IEnumerable<double> up)
    {
        plot.Axes.Bottom.TickGenerator = At([.. across]);
        plot.Axes.Left.TickGenerator = At([.. up]);
        return this;

        static NumericManual At(double[] values) =>
            new([.. values.Select(Math.Log10)], [.. values.Select(value => Wording.Number(value, 3))]);
    }

    /// <summary>The last use of a chart.</summary>
    public byte[] ToPng()
    {
        using (this)
        {
            return plot.GetImageBytes(Width, Height, ImageFormat.Png);
        }
    }

    public void Dispose() => plot.Dispose();

    private static NumericAutomatic Ticks() =>
        new() { LabelFormatter = value => Wording.Number(value, 13), MinimumTickSpacing = 40 };

    /// <summary>Keeps the lowest and the highest of each stretch, so that no peak is lost.</summary>
    private static int[] Thinned(int[] all, double[] ys) =>
        all.Length <= MostPoints
            ? all
            :
            [
                .. all.Chunk(4 * all.Length / MostPoints)
                    .SelectMany(some => new[] { some.MinBy(i => ys[i]), some.MaxBy(i => ys[i]) }.Order()),
            ];

    private Color NextColour()
    {
        series++;
        return Palette.GetColor(series - 1);
    }

    private Chart ColourBar(Extent values)
    {
        plot.Add.ColorBar(new Scale(values)).Axis.TickGenerator = Ticks();
        return this;
    }

    private sealed class Scale(Extent values) : IHasColorAxis
    {
        public IColormap Colormap { get; set; } = Colours;

        public ScottPlot.Range GetRange() => new(values.Low, values.High);
    }
}
