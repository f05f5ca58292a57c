namespace RDHpc.Cli.Plots;

/// <summary>One way to look at an array of every frame.</summary>
/// <param name="Suffix">Tells it from the other views of that array.</param>
/// <param name="Take">Reads what is shown of an array.</param>
/// <param name="Draw">From a title, the values, any standard deviations, and the range of all frames.</param>
/// <param name="IsLine">Only lines show a standard deviation as a band.</param>
internal sealed record View(
    string Suffix,
    Func<FrameArray, double[]> Take,
    Func<string, double[], double[]?, Extent, Chart> Draw,
    bool IsLine = false
);
