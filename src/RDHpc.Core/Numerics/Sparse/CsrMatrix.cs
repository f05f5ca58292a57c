namespace RDHpc.Numerics.Sparse;

/// <summary>
/// A whole matrix in compressed sparse row (CSR) form, for setting up. Columns rise within a row, and zeros keep their
/// places.
/// </summary>
internal sealed record CsrMatrix(int Width, int[] Starts, int[] Columns, double[] Values)
{
    public int Rows => Starts.Length - 1;

    public Range Row(int row) => Starts[row]..Starts[row + 1];

    public int Find(int row, int column) =>
        Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], column);

    /// <summary>The same pattern, with values from the row, the column and the old value.</summary>
    public CsrMatrix Map(Func<int, int, double, double> value)
    {
        double[] values = new double[Values.Length];
        for (int row = 0; row < Rows; row++)
        {
            for (int place = Starts[row]; place < Starts[row + 1]; place++)
            {
                values[place] = value(row, Columns[place], Values[place]);
            }
        }

        return this with
        {
            Values = values,
        };
    }

    public CsrMatrix WithoutZeros()
    {
        int[] starts = new int[Starts.Length];
        for (int row = 0; row < Rows; row++)
        {
            starts[row + 1] = starts[row] + Starts[row + 1] - Starts[row] - Values.AsSpan(Row(row)).Count(0.0);
        }

        return new(
            Width,
            starts,
            [.. Columns.Where((_, place) => Values[place] != 0)],
            [.. Values.Where(value => value != 0)]
        );
    }

    public CsrMatrix Transposed()
    {
        int[] starts = new int[Width + 2];
        foreach (int column in Columns)
        {
            starts[column + 2]++;
        }

        for (int column = 2; column < starts.Length; column++)
        {
            starts[column] += starts[column - 1];
        }

        int[] columns = new int[Columns.Length];
        double[] values = new double[Values.Length];
        for (int row = 0; row < Rows; row++)
        {
            for (int place = Starts[row]; place < Starts[row + 1]; place++)
            {
                int to = starts[Columns[place] + 1];
                starts[Columns[place] + 1] = to + 1;
                columns[to] = row;
                values[to] = Values[place];
            }
        }

        return new(Rows, starts[..^1], columns, values);
    }

    /// <summary>Null if it would take more than so many multiplications.</summary>
    public CsrMatrix? Times(CsrMatrix other, long mostWork = long.MaxValue)
    {
        if (Columns.Sum(column => (long)other.Starts[column + 1] - other.Starts[column]) > mostWork)
        {
            return null;
        }

        var result = new Builder(other.Width);
        for (int row = 0; row < Rows; row++)
        {
            for (int place = Starts[row]; place < Starts[row + 1]; place++)
            {
                result.AddRow(other, Columns[place], Values[place]);
            }

            result.EndRow();
        }

        return result.Build();
    }

    /// <summary>Makes a matrix row by row, from entries in any order. Repeated ones are added.</summary>
    public sealed class Builder(int width)
    {
        private readonly List<int> starts = [0];
        private readonly List<int> columns = [];
        private readonly List<double> values = [];
        private readonly double[] sums = new double[width];
        private readonly int[] lastRow = new int[width];

        public void Add(int column, double value)
        {
            if (lastRow[column] != starts.Count)
            {
                lastRow[column] = starts.Count;
                sums[column] = 0;
                columns.Add(column);
            }

            sums[column] += value;
        }

        public void AddRow(CsrMatrix matrix, int row, double factor)
        {
            for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
            {
                Add(matrix.Columns[place], factor * matrix.Values[place]);
            }
        }

        public void EndRow()
        {
            columns.Sort(starts[^1], columns.Count - starts[^1], null);
            for (int place = starts[^1]; place < columns.Count; place++)
            {
                values.Add(sums[columns[place]]);
            }

            starts.Add(columns.Count);
        }

        public CsrMatrix Build() => new(width, [.. starts], [.. columns], [.. values]);
    }
}
