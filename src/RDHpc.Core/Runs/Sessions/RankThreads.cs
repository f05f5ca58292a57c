using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Runs.Sessions;

/// <summary>Ranks on threads that keep a state each, and sleep until the caller gives all of them a piece of work.</summary>
/// <remarks>An exception that leaves a piece of work ends all ranks, and is thrown by that call and every later one.</remarks>
internal sealed class RankThreads<TState> : IDisposable
{
    private readonly BlockingCollection<Action<TState>>[] queues;
    private readonly SemaphoreSlim completions = new(0);
    private readonly Thread host;
    private volatile ExceptionDispatchInfo? failure;
    private bool isDisposed;

    /// <param name="body">Makes a rank's state, passes it to the given action, and frees it when that returns.</param>
    public RankThreads(int count, Action<Communicator, Action<TState>> body)
    {
        queues = [.. Enumerable.Range(0, count).Select(_ => new BlockingCollection<Action<TState>>())];
        host = new Thread(() => Host(body)) { IsBackground = true };
        host.Start();
        WaitForAll();
    }

    /// <summary>Does the work on every rank, and gives the root's result.</summary>
    public T Run<T>(Func<TState, T> work)
    {
        ObjectDisposedException.ThrowIf(isDisposed, typeof(Session));
        failure?.Throw();
        var results = new T[queues.Length];
        lock (queues)
        {
            foreach ((int rank, BlockingCollection<Action<TState>> queue) in queues.Index())
            {
                queue.Add(state => results[rank] = work(state));
            }
        }

        WaitForAll();
        return results[0];
    }

    public void Dispose()
    {
        if (isDisposed)
        {
            return;
        }

        isDisposed = true;
        CloseQueues();
        host.Join();
        Array.ForEach(queues, queue => queue.Dispose());
        completions.Dispose();
    }

    private void Host(Action<Communicator, Action<TState>> body)
    {
        try
        {
            ThreadRanks.Run(queues.Length, ranks =>
            {
                try
                {
                    body(ranks, state => Serve(queues[ranks.Rank], state));
                    return true;
                }
                finally
                {
                    // If this rank has failed alone, the others may be waiting for work.
                    CloseQueues();
                }
            });
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
            completions.Release(queues.Length);
        }
    }

    private void Serve(BlockingCollection<Action<TState>> queue, TState state)
    {
        completions.Release();
        foreach (Action<TState> work in queue.GetConsumingEnumerable())
        {
            work(state);
            completions.Release();
        }
    }

    private void WaitForAll()
    {
        for (int rank = 0; rank < queues.Length; rank++)
        {
            completions.Wait();
        }

        failure?.Throw();
    }

    private void CloseQueues()
    {
        lock (queues)
        {
            Array.ForEach(queues, queue => queue.CompleteAdding());
        }
    }
}
