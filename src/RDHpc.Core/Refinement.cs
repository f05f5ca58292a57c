namespace RDHpc;

/// <summary>What <see cref="Reports.Converge"/> makes finer from one run to the next.</summary>
public enum Refinement
{
    /// <summary>The time step.</summary>
    Step,

    /// <summary>The spacing of the grid.</summary>
    Grid,

    /// <summary>The step and the spacing together.</summary>
    Both,
}
