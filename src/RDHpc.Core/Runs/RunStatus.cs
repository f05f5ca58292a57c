namespace RDHpc.Runs;

/// <summary>The status in run.json.</summary>
internal enum RunStatus
{
    Running,
    Finished,
    Stopped,
    Failed,
}
