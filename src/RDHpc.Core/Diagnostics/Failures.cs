namespace RDHpc.Diagnostics;

/// <summary>The process's exit status, which job scripts rely on.</summary>
internal enum ExitStatus
{
    Finished = 0,
    Failed = 1,
    BadInput = 2,
    Stopped = 75,
}

/// <summary>
/// A failure whose message is written for the user: the place, the cause and the mend. Every rank must throw it
/// together; wrap work that can fail on one rank alone in <c>Communicator.Together</c>.
/// </summary>
internal abstract class ExplainedException(string message) : Exception(message)
{
    public abstract ExitStatus Status { get; }
}

/// <summary>The model, the command line or the environment is wrong, and nothing has been written.</summary>
internal sealed class InputException(string message) : ExplainedException(message)
{
    public InputException(Location location, string message)
        : this($"{location}: {message}") { }

    public override ExitStatus Status => ExitStatus.BadInput;
}

/// <summary>A run that started could not go on.</summary>
internal sealed class RunException(string message) : ExplainedException(message)
{
    public override ExitStatus Status => ExitStatus.Failed;
}
