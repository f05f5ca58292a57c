namespace RDHpc.Models.Graphs;

/// <summary>
/// The algorithm of Tarjan (1972), with a stack of its own so that a long path cannot overflow the thread's.
/// </summary>
internal static class StrongComponents
{
    /// <summary>The nodes of the largest, in rising order. Of equal ones it is that with the lowest node.</summary>
    public static int[] Largest(int[] starts, int[] targets)
    {
        int count = starts.Length - 1;
        int visits = 0;
        int[] visited = new int[count];
        int[] low = new int[count];
        int[] next = starts[..count];
        int[] largest = [];
        Stack<int> path = [];
        List<int> open = [];
        for (int root = 0; root < count; root++)
        {
            Enter(root);
            while (path.TryPeek(out int node))
            {
                if (next[node] == starts[node + 1])
                {
                    Leave(path.Pop());
                }
                else if (!Enter(targets[next[node]]))
                {
                    low[node] = Math.Min(low[node], low[targets[next[node]]]);
                    next[node]++;
                }
            }
        }

        return largest;

        bool Enter(int node)
        {
            if (visited[node] > 0)
            {
                return false;
            }

            visits++;
            visited[node] = visits;
            low[node] = visits;
            path.Push(node);
            open.Add(node);
            return true;
        }

        void Leave(int node)
        {
            if (low[node] == visited[node])
            {
                int first = open.LastIndexOf(node);
                int[] found = [.. open[first..].Order()];
                open.RemoveRange(first, found.Length);
                foreach (int member in found)
                {
                    low[member] = int.MaxValue;
                }

                if (found.Length > largest.Length || (found.Length == largest.Length && found[0] < largest[0]))
                {
                    largest = found;
                }
            }
        }
    }
}
