namespace RDHpc;

/// <summary>How a run or a study ended, if it did not fail.</summary>
public sealed class RunOutcome
{
    internal RunOutcome(bool isFinished, string summary)
    {
        IsFinished = isFinished;
        Summary = summary;
    }

    /// <summary>False if the deadline or a cancellation stopped it, so that it can be resumed.</summary>
    public bool IsFinished { get; }

    /// <summary>What was done, for a person to read.</summary>
    public string Summary { get; }
}
