namespace RDHpc.Methods.Brownian;

/// <summary>
/// What calibration has found for one reaction: its radius, its rate there, and where its products go.
/// </summary>
internal sealed class MicroscopicParameters
{
    /// <summary>Within it, two reactants react.</summary>
    public double Radius { get; set; }

    /// <summary>Their rate there.</summary>
    public double Rate { get; set; }

    /// <summary>
    /// Gives the distance of the first two products from a uniform number. Null leaves them where the reactants were.
    /// </summary>
    public Func<double, double>? Separation { get; set; }

    /// <summary>The longest that it gives.</summary>
    public double LongestSeparation { get; set; }

    /// <summary>The logarithm of the factor in the acceptance that is not an energy. Null accepts all.</summary>
    public double? Bias { get; set; }

    /// <summary>
    /// Where the centre of the reactants lies, as a fraction of the line from the first to the second; likewise for the
    /// products.
    /// </summary>
    public (double Reactants, double Products) Centre { get; set; }

    /// <summary>What <c>rdhpc calibrate</c> shows.</summary>
    public List<(string Name, double Value)> Constants { get; } = [];
}
