using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>
/// Fills a field's ghost points from neighbouring ranks and across periodic ends, one message per face.
/// </summary>
internal sealed class Halo
{
    private readonly Communicator ranks;
    private readonly HaloPlan plan;
    private readonly int[] components;
    private readonly bool packsInBackground;
    private readonly Wrap[] rowWraps;
    private readonly Wrap[] otherWraps;
    private readonly Index3 rowReach;
    private readonly Part[] outgoing;
    private readonly Part[] incoming;
    private readonly MessageBuffer outbox;
    private readonly MessageBuffer inbox;

    /// <param name="components">Those that a stencil reads at neighbouring points.</param>
    public Halo(
        Workspace workspace,
        Communicator ranks,
        HaloPlan plan,
        IEnumerable<Index3> offsets,
        IEnumerable<int> components
    )
    {
        this.ranks = ranks;
        this.plan = plan;
        this.components = [.. components];
        packsInBackground = workspace.Device.IsAsynchronous;
        ILookup<bool, Wrap> alongRows = plan.Wraps.ToLookup(wrap => wrap.Shift.With(0, 0) == default);
        rowWraps = [.. alongRows[true]];
        otherWraps = [.. alongRows[false]];
        rowReach = HaloPlan.Width(offsets.Where(offset => offset.X != 0));
        outgoing = Parts(plan.Sends);
        incoming = Parts(plan.Receives);
        outbox = Buffer(outgoing);
        inbox = Buffer(incoming);

        Part[] Parts(IEnumerable<Transfer> transfers) =>
            [
                .. transfers.SelectMany(transfer =>
                    this.components.Select(component => new Part(component, transfer.Box))
                ),
            ];

        MessageBuffer Buffer(Part[] parts) =>
            workspace.Own(workspace.Device.CreateMessageBuffer(checked((int)parts.Sum(part => part.Box.Count))));
    }

    /// <summary>The owned points that can be computed before <see cref="Finish"/>.</summary>
    public Box Interior(Box block)
    {
        Box interior = block;
        foreach (Box ghosts in plan.Receives.Select(receive => receive.Box))
        {
            for (int axis = 0; axis < 3; axis++)
            {
                long start =
                    ghosts.End[axis] <= block.Start[axis] ? block.Start[axis] + ghosts.Size[axis] : long.MinValue;
                long end = ghosts.Start[axis] >= block.End[axis] ? block.End[axis] - ghosts.Size[axis] : long.MaxValue;
                interior = interior.With(
                    axis,
                    Math.Max(interior.Start[axis], start),
                    Math.Min(interior.End[axis], end)
                );
            }
        }

        return interior;
    }

    /// <summary>
    /// Collective. Starts the exchange. Until it is finished, the rank must not communicate otherwise.
    /// </summary>
    public void Begin(Field field)
    {
        foreach ((Box from, Index3 shift) in otherWraps)
        {
            Repeat(field, from, shift);
        }

        if (outgoing.Length + incoming.Length > 0)
        {
            outbox.Pack(field, outgoing);
            if (!packsInBackground)
            {
                Post();
            }
        }
    }

    /// <summary>Collective.</summary>
    public void Finish(Field field)
    {
        if (outgoing.Length + incoming.Length > 0)
        {
            if (packsInBackground)
            {
                Post();
            }

            ranks.Wait();
            inbox.Unpack(field, incoming);
        }
    }

    /// <summary>
    /// Fills the ghosts at both ends of the periodic rows that a box reads. <see cref="Begin"/> leaves these out: each
    /// lies on a cache line of its own, and is cheap only just before its row is used.
    /// </summary>
    public void WrapRows(Field field, in Box box)
    {
        foreach ((Box from, Index3 shift) in rowWraps)
        {
            if (box.Grow(rowReach).Intersect(from.Shift(shift)) is { IsEmpty: false } ghosts)
            {
                Repeat(field, ghosts.Shift(-shift), shift);
            }
        }
    }

    private void Repeat(Field field, in Box from, Index3 shift)
    {
        foreach (int component in components)
        {
            field.Repeat(component, from, shift);
        }
    }

    private void Post()
    {
        outbox.Collect();
        int received = 0;
        for (int i = 0; i < plan.Receives.Count; i++)
        {
            Transfer receive = plan.Receives[i];
            ranks.BeginReceive(inbox.Values.Slice(received, Length(receive)), receive.Rank);
            received += Length(receive);
        }

        int sent = 0;
        for (int i = 0; i < plan.Sends.Count; i++)
        {
            Transfer send = plan.Sends[i];
            ranks.BeginSend<double>(outbox.Values.Slice(sent, Length(send)), send.Rank);
            sent += Length(send);
        }
    }

    private int Length(Transfer transfer) => (int)transfer.Box.Count * components.Length;
}
