using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// The part of a Jacobian that couples one rank's own unknowns, in CSR form. The unknowns of a point are
/// numbered together, and the pattern holds whole blocks of them.
/// </summary>
internal sealed class AssembledJacobian
{
    private static readonly Port EntryValues = new("entries");

    private readonly GridBlock block;
    private readonly int size;
    private readonly Sweep evaluate;
    private readonly Field entries;
    private readonly int[][] places;
    private readonly double[] buffer;

    public AssembledJacobian(GridBlock block, Jacobian jacobian)
    {
        this.block = block;
        size = jacobian.Size;
        entries = block.Workspace.Allocate(jacobian.Entries.Count);
        evaluate = block.Compile(EntryValues, jacobian.Entries.Select(entry => entry.Value));
        buffer = new double[block.Owned.Count];
        Index3[] offsets = [.. jacobian.Entries.Select(entry => entry.Unknown.Offset).Append(default).Distinct()];
        List<int> starts = [0];
        List<int> columns = [];
        for (int point = 0; point < buffer.Length; point++)
        {
            int[] around =
            [
                .. offsets.Select(offset => Neighbour(point, offset)).Where(other => other >= 0).Distinct().Order(),
            ];
            for (int row = 0; row < size; row++)
            {
                columns.AddRange(around.SelectMany(other => Enumerable.Range(other * size, size)));
                starts.Add(columns.Count);
            }
        }

        Starts = [.. starts];
        Columns = [.. columns];
        Values = new double[columns.Count];
        places =
        [
            .. jacobian.Entries.Select(entry =>
                Enumerable.Range(0, buffer.Length).Select(point => Place(entry, point)).ToArray()
            ),
        ];
    }

    public int Rows => Starts.Length - 1;

    public int[] Starts { get; }

    /// <summary>Rising within each row.</summary>
    public int[] Columns { get; }

    public double[] Values { get; }

    /// <summary>The place of an entry, or a negative number if the pattern lacks it.</summary>
    public int Find(int row, int column) =>
        Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], column);

    /// <summary>Collective. Evaluates the entries anew.</summary>
    public void Update()
    {
        block.Workspace[EntryValues].Field = entries;
        evaluate.Run();
        Array.Clear(Values);
        for (int entry = 0; entry < places.Length; entry++)
        {
            entries.Read(entry, block.Owned, buffer);
            for (int point = 0; point < buffer.Length; point++)
            {
                int place = places[entry][point];
                if (place >= 0)
                {
                    Values[place] += buffer[point];
                }
            }
        }
    }

    public void Read(Field field, Span<double> vector)
    {
        for (int component = 0; component < size; component++)
        {
            field.Read(component, block.Owned, buffer);
            for (int point = 0; point < buffer.Length; point++)
            {
                vector[point * size + component] = buffer[point];
            }
        }
    }

    public void Write(ReadOnlySpan<double> vector, Field field)
    {
        for (int component = 0; component < size; component++)
        {
            for (int point = 0; point < buffer.Length; point++)
            {
                buffer[point] = vector[point * size + component];
            }

            field.Write(component, block.Owned, buffer);
        }
    }

    private int Place(JacobianEntry entry, int point)
    {
        int other = Neighbour(point, entry.Unknown.Offset);
        return other < 0 ? -1 : Find(point * size + entry.Row, other * size + entry.Column);
    }

    /// <summary>Negative if the neighbour belongs to another rank, or lies past a wall.</summary>
    private int Neighbour(int point, Index3 offset)
    {
        Index3 place = block.Owned.Point(point) + offset;
        Index3 points = block.Grid.Whole.Size;
        for (int axis = 0; axis < 3; axis++)
        {
            if (block.Grid.Periodic[axis])
            {
                place = place.With(axis, (place[axis] + 2 * points[axis]) % points[axis]);
            }
        }

        return block.Owned.Holds(place) ? (int)block.Owned.Ordinal(place) : -1;
    }
}
