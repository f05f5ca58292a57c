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
/// together; wrap work that can fail on one rank alone in <c>Communicator.FailTogether</c>.
/// </summary>
internal abstract class ExplainedException(string message) : Exception(message)
{
    public abstract ExitStatus Status { get; }
}

/// <summary>The model, the command line or the environment is wrong, and nothing has been written.</summary>
internal class InputException(string message) : ExplainedException(message)
{
    public InputException(Location location, string message)
        : this($"{location}: {message}") { }

    public override ExitStatus Status => ExitStatus.BadInput;
}

/// <summary>
/// A sound model that the chosen method cannot solve. The method says why, and what would mend it without a change of
/// method. It never names another: the catalog adds those that would accept the whole model.
/// </summary>
/// <param name="cause">A full sentence.</param>
/// <param name="mend">A command without its full stop, such as "Remove it".</param>
internal sealed class RefusalException(Location location, string cause, string mend)
    : InputException(location, $"{cause} {mend}.")
{
    /// <summary>The message, with the methods that would accept the model.</summary>
    public InputException Recommending(IEnumerable<string> methods) =>
        new($"{Message[..^1]}, or set solver.method to {Wording.List(methods, "or")}.");

    public InputException WithoutAlternative() =>
        new($"{Message} No other method takes this model as it is; docs/choosing.md lists what each takes.");
}

/// <summary>A run that started could not go on.</summary>
internal sealed class RunException(string message) : ExplainedException(message)
{
    public override ExitStatus Status => ExitStatus.Failed;
}
