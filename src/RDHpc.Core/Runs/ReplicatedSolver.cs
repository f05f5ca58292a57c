using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs;

/// <summary>
/// Lets several ranks stand behind a run that cannot be split. Each does all of it, and so they agree on every result
/// and failure with no messages. Only the root writes.
/// </summary>
internal sealed class ReplicatedSolver : ISolver
{
    private readonly Communicator ranks;
    private readonly Communicator alone;
    private readonly ISolver solver;

    /// <summary>Collective.</summary>
    public ReplicatedSolver(Communicator ranks, Func<Communicator, ISolver> create)
    {
        this.ranks = ranks;
        alone = ranks.Split(ranks.Rank);
        solver = create(alone);
    }

    public string Stepper => solver.Stepper;

    public double Time => solver.Time;

    public long Steps => solver.Steps;

    public double? FixedStep => solver.FixedStep;

    public IReadOnlyList<GlobalArray> Geometry => OnRoot(solver.Geometry);

    public IReadOnlyList<GlobalArray> Fields => OnRoot(solver.Fields);

    public IReadOnlyList<GlobalArray> State => OnRoot(solver.State);

    public void Show() => solver.Show();

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases) => solver.Prepare(cases);

    public void Start(Realisation realisation) => solver.Start(realisation);

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack) =>
        solver.Advance(target, mostSteps, holdBack);

    public ReadOnlySpan<double> Observe() => solver.Observe();

    public void Save(IDictionary<string, object> memory) => solver.Save(memory);

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        foreach (GlobalArray array in solver.State)
        {
            double[] buffer = array.CreateBuffer();
            foreach (Box piece in array.Pieces)
            {
                array.Read(piece, buffer);
                ranks.Broadcast<double>(buffer);
                array.Write!(piece, buffer);
            }
        }

        solver.Restore(memory);
    }

    public void Report(IDictionary<string, double> counts) => solver.Report(counts);

    public IBatch? CreateBatch() => null;

    public void Dispose()
    {
        solver.Dispose();
        alone.Dispose();
    }

    private GlobalArray[] OnRoot(IEnumerable<GlobalArray> arrays) =>
        [.. arrays.Select(array => ranks.IsRoot ? array : array with { Owned = default })];
}
