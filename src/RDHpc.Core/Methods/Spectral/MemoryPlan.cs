using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// The spectral method with a Caputo derivative in time. No exponential scheme fits that, so the state stays on the
/// grid, and each L1 step is solved by Newton's method, preconditioned by the exact inverse of its linear terms.
/// </summary>
internal sealed record MemoryPlan(SpectralPlan Space, Stepping Stepping) : IPlan
{
    // The buffers of each species' two transforms, and a short Krylov basis.
    private const int SolverFields = 30;

    public string Stepper => Stepping.Scheme.Name;

    public bool RunsOnGpu => false;

    public double Unknowns => Space.Unknowns;

    private Model Model => Space.Model;

    public RankLoad Divide(int ranks) => Space.Divide(ranks, Stepping.Scheme.Fields + SolverFields);

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks)
    {
        GridBlock block = Space.CreateBlock(ranks, device);
        Expr[] pinned = [.. Model.Species.Select(Space.IsPinned)];
        var equations = new RateEquations([.. Model.Species.Select(Rate)], pinned, (values, _) =>
            [.. values.Select((value, k) => If(pinned[k], 0, value))]
        );
        ImplicitProblem problem = Stepping.Problem(
            () => equations,
            (_, _) => false,
            (jacobian, gainOf) => Precondition(block, jacobian.System.Components, gainOf)
        );
        return new Solver(
            this,
            block,
            Stepping.CreateStepper(block, equations, problem, SolverFields, remarks),
            equations,
            remarks
        );
    }

    public IPlan Sample(long points) => this with { Space = (SpectralPlan)Space.Sample(points) };

    private Expr Translate(Expr expression) =>
        new GridFormulas(Space.Grid, d =>
            new DerivativeMap(Space.BasesOf(Model.Species[d.Of.Species])[d.Axis], d.Axis, d.Order).Of(
                State[d.Of.Species]
            )
        ).Translate(expression, 3);

    /// <summary>The stand-in is the decay of the shortest wave.</summary>
    private Expr Rate(Species species)
    {
        Expr[] shortest = [.. Space.Grid.Axes.Select(axis => (Expr)(Math.PI / Space.Grid.Spacing(axis)))];
        Expr decay =
            Sum(
                shortest.Select(
                    (k, axis) =>
                        Sum(species.DiffusionTerms.Select(term => Abs(term.Diffusion[axis])))
                        * Power(k, species.OrderAlong(axis))
                )
            )
            + Abs(species.Hyperdiffusion) * Square(Sum(shortest.Select(Square)));
        Expr production = Translate(Model.Production(species));
        return new Nonlocal(Apply(species, null, k => State[k]), -decay * State[species.Index])
            + (Stepping.Scheme.Implicitness == Implicitness.Lagged ? Lag(production) : production);
    }

    private Expr Apply(Species species, RuntimeScalar? gain, Func<int, Expr> value) =>
        new LinearTerms(Space, species.Index, false, gain).Of(value(species.Index))
        + (
            species.Cross?.Partner.Species is { } partner
                ? Math.Sign(species.Index - partner)
                    * new LinearTerms(Space, species.Index, true, gain).Of(value(partner))
                : 0
        );

    private FormulaPreconditioner Precondition(GridBlock block, int[] components, Func<int, Expr> gainOf)
    {
        return new(block, $"{components[0]}", hold =>
            components.Select(k =>
                If(Space.IsPinned(Model.Species[k]), Input(k), Apply(Model.Species[k], hold(gainOf(k)), Input))
            )
        );

        Expr Input(int k) => Linearisation.Input[Array.IndexOf(components, k)] / Space.Grid.Weight;
    }

    private sealed class Solver(
        MemoryPlan plan,
        GridBlock block,
        Integrator stepper,
        RateEquations equations,
        Remarks remarks
    )
        : SteppedSolver(
            plan.Stepping,
            block,
            stepper,
            equations.Constrain([.. plan.Model.Species.Select(species => plan.Translate(species.Initial))], 0),
            plan.Translate,
            remarks
        )
    {
        private Measurements? observables;

        public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
        {
            foreach (Realisation realisation in cases)
            {
                Initialise(realisation);
                Review(realisation);
            }

            return [plan.Stepping.Describe(FirstStep = Model.Time.Step ?? Model.NaturalStep)];
        }

        public override ReadOnlySpan<double> Observe() =>
            (
                observables ??= new(
                    Block,
                    [.. Model.Observables.Select(observable => plan.Translate(observable.Value))]
                )
            ).Take();

        /// <summary>A symbol refuses what is ill-posed.</summary>
        protected override void Review(Realisation realisation) =>
            Model.Species.ToList().ForEach(species => LinearSymbol.Of(plan.Space, species, Block.Scalars));
    }
}
