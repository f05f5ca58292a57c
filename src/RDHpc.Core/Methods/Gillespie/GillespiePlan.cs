using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Kinetics;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Gillespie;

/// <summary>The state is one array of slots: the counts, the parameters that events set, and two times.</summary>
internal sealed class GillespiePlan : IPlan
{
    public GillespiePlan(Model model, Remarks remarks)
    {
        Model = model;
        Variables =
        [
            .. model.Species.Select(species => species.Symbol),
            .. model.Events.SelectMany(one => one.Changes, (_, change) => change.Target).OfType<Parameter>().Distinct(),
        ];
        Now = new Slot(Variables.Count);
        Later = new Slot(Variables.Count + 1);
        ReactionNetwork network = model.ReactionNetwork;
        var volume = new ReactionVolume(species => new Slot(species.Species), model.Solver.SystemSize, Translate);
        Propensities = network.Propensities(volume);
        network.WarnOfNetRates(remarks);
    }

    public Model Model { get; }

    public List<Symbol> Variables { get; }

    public Slot Now { get; }

    /// <summary>The end of the span of time that bounds are taken over.</summary>
    public Slot Later { get; }

    public IReadOnlyList<Propensity> Propensities { get; }

    public string Stepper => "direct";

    public bool RunsOnGpu => false;

    public bool IsSequential => true;

    public double Unknowns => Model.Species.Count;

    /// <summary>In a volume of 1, every sum over the domain is the value itself.</summary>
    public Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Concentration species => (Expr)new Slot(species.Species) / Model.Solver.SystemSize,
                Parameter when Variables.Contains(symbol) => new Slot(Variables.IndexOf(symbol)),
                RuntimeScalar => Now,
                RandomDraw draw => Philox.Draw(draw, index: 0, step: 0),
                Reduction reduction => Translate(reduction.Operand),
                _ => (Expr?)null,
            }
        );

    /// <summary>The range of a formula between <see cref="Now"/> and <see cref="Later"/>.</summary>
    public Interval Enclose(Expr formula) => Interval.Of(formula, new() { [Now] = new Interval(Now, Later) });

    public bool IsTimed(Expr formula) => formula.Symbols<Slot>().Contains(Now);

    public RankLoad Divide(int ranks) => new("one well-mixed volume", 0);

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new GillespieSolver(this, remarks);

    public IPlan Sample(long points) => this;
}
