namespace RDHpc;

/// <summary>What <see cref="Reports.Fit"/> finds in a curve.</summary>
public enum FitKind
{
    /// <summary>y = intercept + slope·x.</summary>
    Line,

    /// <summary>y = factor·x^exponent.</summary>
    Power,

    /// <summary>y = factor·exp(−decay·x).</summary>
    Exponential,

    /// <summary>The x at which y is largest.</summary>
    Peak,

    /// <summary>The strongest oscillation of y.</summary>
    Frequency,
}
