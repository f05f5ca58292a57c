namespace RDHpc.Cli;

/// <summary>A failure of the command's own, whose message is written for the user.</summary>
/// <param name="message">Empty if the user has been told already.</param>
internal sealed class CommandException(string message, ExitStatus status = ExitStatus.BadInput) : Exception(message)
{
    public ExitStatus Status => status;
}
