namespace RDHpc.Diagnostics;

/// <summary>Collects what the user should know but what does not stop a run. Each topic is reported once.</summary>
/// <param name="listener">Hears each remark as it is made.</param>
internal sealed class Remarks(Action<string>? listener = null)
{
    private readonly HashSet<string> topics = [];
    private readonly List<string> all = [];

    public IReadOnlyList<string> All => all;

    /// <summary>Something that may make the answer wrong.</summary>
    public void Warn(string topic, string message) => Add(topic, $"warning: {message}");

    /// <summary>Something harmless that might surprise.</summary>
    public void Note(string message) => Add(message, $"note: {message}");

    public bool Covers(string topic) => topics.Contains(topic);

    private void Add(string topic, string remark)
    {
        if (topics.Add(topic))
        {
            all.Add(remark);
            listener?.Invoke(remark);
        }
    }
}
