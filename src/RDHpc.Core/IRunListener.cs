namespace RDHpc;

/// <summary>Hears how a run is going.</summary>
public interface IRunListener
{
    /// <summary>A line that starts with "warning:" or "note:".</summary>
    void Remark(string remark);

    /// <summary>The run is about to take its first step.</summary>
    /// <param name="summary">Lines for a person on the method, the ranks and the step.</param>
    void Started(string summary);

    /// <summary>Called about ten times a second, or more often.</summary>
    /// <param name="fraction">How much is done, from 0 to 1.</param>
    /// <param name="position">Such as "t = 5" or "200 runs".</param>
    void Advanced(double fraction, string position);
}
