using System.Globalization;
using System.Runtime.ExceptionServices;
using RDHpc.Diagnostics;

namespace RDHpc.Parallel.Transports;

/// <summary>Runs ranks as threads of this process.</summary>
internal static class ThreadRanks
{
    // Expressions are walked by recursion. Only the part of a stack that is used takes memory.
    private const int StackBytes = 64 << 20;

    /// <summary>Runs <paramref name="body"/> on every rank and returns the root's result.</summary>
    /// <remarks>If one rank throws, the others are woken and unwound, and its exception is thrown here.</remarks>
    public static T Run<T>(int count, Func<Communicator, T> body)
    {
        using var abandon = new CancellationTokenSource();
        Mailbox[] mailboxes = Mailbox.Group(count, count, abandon.Token);
        var results = new T[count];
        ExceptionDispatchInfo? failure = null;
        Thread[] threads =
        [
            .. Enumerable
                .Range(0, count)
                .Select(rank => new Thread(() => RunRank(rank), StackBytes)
                {
                    Name = $"rank {rank}",
                    IsBackground = true,
                }),
        ];
        foreach (Thread thread in threads)
        {
            thread.Start();
        }

        foreach (Thread thread in threads)
        {
            thread.Join();
        }

        failure?.Throw();
        return results[0];

        void RunRank(int rank)
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            try
            {
                results[rank] = body(new ThreadCommunicator(mailboxes, rank, new Traffic()));
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);

                // All ranks throw an explained failure together, and may still have to agree on how to record it.
                abandon.CancelAfter(error is ExplainedException ? TimeSpan.FromSeconds(30) : TimeSpan.Zero);
            }
        }
    }

    /// <summary>Runs work that needs no other rank, with a rank's stack and culture.</summary>
    public static T Alone<T>(Func<T> work) => Run(1, _ => work());
}
