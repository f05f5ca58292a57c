namespace RDHpc.Cli;

/// <summary>The process's exit status, which job scripts rely on.</summary>
internal enum ExitStatus
{
    Finished = 0,
    Failed = 1,
    BadInput = 2,
    Stopped = 75,
}
