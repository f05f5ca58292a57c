namespace RDHpc.Models.Files;

/// <summary>
/// A file that fails when it is read past its end, or far more than once over. A damaged length or link can make
/// PureHDF do either for ever.
/// </summary>
internal sealed class GuardedStream(Stream file) : Stream
{
    private const long Slack = 1 << 24;

    private long allowance;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    /// <summary>Begins one operation, which is expected to read about so many bytes of data.</summary>
    public void Allow(long bytes) => allowance = 2 * bytes + Slack;

    public override int Read(Span<byte> buffer)
    {
        if (allowance < buffer.Length)
        {
            throw new InvalidDataException();
        }

        allowance -= buffer.Length;
        file.ReadExactly(buffer);
        return buffer.Length;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }
}
