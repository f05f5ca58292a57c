using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs.Ensembles;

/// <summary>
/// All that one rank keeps of one run, as a single vector: the step count at each frame's time, every row of
/// observables, and the rank's part of every frame.
/// </summary>
internal sealed class ResultLayout
{
    private readonly int observables;
    private readonly int firstRow;
    private readonly int frameLength;

    public ResultLayout(Job job, OutputSchedule schedule, IReadOnlyList<GlobalArray> fields)
    {
        Fields = job.Model.Output.Frames ? fields : [];
        Frames = (int)schedule.Frames.Count;
        observables = RowLength(job);
        firstRow = Frames;
        SharedLength = firstRow + (int)schedule.Rows.Count * observables;
        frameLength = (int)Fields.Sum(field => field.Owned.Count);
        Length = SharedLength + Frames * frameLength;
        int[] ratios = [.. job.Columns.Index().Where(column => column.Item.IsRatio).Select(column => column.Index)];
        Weights = Enumerable
            .Range(0, ratios.Length == 0 ? 0 : (int)schedule.Rows.Count)
            .SelectMany(row =>
                ratios.Select((column, i) => (Observable(row, column), Observable(row, job.Columns.Count + i)))
            )
            .ToDictionary();
    }

    public IReadOnlyList<GlobalArray> Fields { get; }

    public int Frames { get; }

    /// <summary>The first part, which is the same on all ranks of a run.</summary>
    public int SharedLength { get; }

    public int Length { get; }

    /// <summary>For the place of each ratio, that of its weight.</summary>
    public IReadOnlyDictionary<int, int> Weights { get; }

    /// <summary>The length on the busiest rank, before there is a solver to ask.</summary>
    public static double Estimate(Job job, OutputSchedule schedule, double unknownsPerRank) =>
        schedule.Frames.Count * (1 + (job.Model.Output.Frames ? unknownsPerRank : 0))
        + (double)schedule.Rows.Count * RowLength(job);

    public int Observable(long row, int column) => firstRow + (int)row * observables + column;

    public int Field(long frame, int field) =>
        SharedLength + (int)frame * frameLength + (int)Fields.Take(field).Sum(earlier => earlier.Owned.Count);

    /// <summary>Collective. Copies what is due from a solver.</summary>
    public void Take(OutputTime due, ISolver solver, long steps, Span<double> result)
    {
        if (due.Row is { } row)
        {
            solver.Observe().CopyTo(result[Observable(row, 0)..]);
        }

        if (due.Frame is { } frame)
        {
            result[(int)frame] = steps;
            if (Fields.Count > 0)
            {
                solver.Show();
            }

            foreach ((int index, GlobalArray field) in Fields.Index())
            {
                field.Read(field.Owned, result[Field(frame, index)..]);
            }
        }
    }

    private static int RowLength(Job job) => job.Columns.Count + job.Columns.Count(column => column.IsRatio);

    /// <summary>A vector of this layout as arrays for a checkpoint.</summary>
    public IEnumerable<GlobalArray> Arrays(string group, double[] vector, bool isRoot, bool ownsFields)
    {
        var shared = new Index3(SharedLength, 1, 1);
        yield return GlobalArray.Over($"{group}/observables", 1, shared, isRoot ? Box.OfSize(shared) : default, vector);
        for (int frame = 0; frame < Frames; frame++)
        {
            foreach ((int index, GlobalArray field) in Fields.Index())
            {
                yield return GlobalArray.Over(
                    $"{group}/{frame}/{field.Name}",
                    field.Dimensions,
                    field.Points,
                    ownsFields ? field.Owned : default,
                    ownsFields ? vector.AsMemory(Field(frame, index)) : default
                );
            }
        }
    }
}
