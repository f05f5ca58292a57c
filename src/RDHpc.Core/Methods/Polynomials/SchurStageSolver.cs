using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.Polynomials;

/// <summary>
/// Solves the stage of the linearised Crank-Nicolson scheme on its Schur complement. The equations of species that do
/// not move are linear and local, so those species are eliminated point by point. What is left is often symmetric.
/// </summary>
/// <remarks>During a solve, the state holds the mean of the old and the new level.</remarks>
internal sealed class SchurStageSolver : IStageSolver
{
    private readonly PolynomialSemidiscretization system;
    private readonly StageEquations stageEquations;
    private readonly int[] still;
    private readonly Sweep toMean;
    private readonly Sweep toNewLevel;
    private readonly Newton? newton;

    public SchurStageSolver(PolynomialSemidiscretization system, StageForm form, PolynomialEquations terms)
    {
        this.system = system;
        GridBlock block = system.Block;
        RateEquations equations = system.Equations;
        stageEquations = new StageEquations(block, form, equations.Components);
        int[] all = [.. Enumerable.Range(0, equations.Components)];
        Expr[] transport = [.. system.Model.Species.Select(terms.Transport)];
        Expr[] local = [.. system.Model.Species.Select(terms.Local)];
        Expr[] residuals = [.. all.Select(k => (Expr)State[k] - Old[k] - HalfStep(k) * (transport[k] + local[k]))];
        still = [.. all.Where(k => transport[k].IsZero)];
        Expr[] eliminated = Eliminate(residuals);

        Expr[] guesses = equations.ImposeDirichlet([.. all.Select(k => (Expr)State[k])], StageEquations.EndTime);
        Expr[] newLevel = equations.ImposeDirichlet(
            [.. all.Select(k => 2 * WithStill(State[k], eliminated) - Old[k])],
            StageEquations.EndTime
        );
        toMean = block.Compile(State, all.Select(k => (guesses[k] + Old[k]) / 2));
        toNewLevel = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(State, newLevel),
                CheckedForNan = State,
                OptimiseForSize = true,
            }
        );

        int[] moving = [.. all.Except(still)];
        if (moving.Length > 0)
        {
            Expr[] isDirichlet = [.. moving.Select(k => equations.IsDirichlet[k])];
            newton = CreateNewton(new NonlinearSystem(State, moving, [.. moving.Select(Reduced)], isDirichlet));
        }

        Expr Reduced(int k)
        {
            Expr dirichlet = State[k] - (newLevel[k] + Old[k]) / 2;
            return block.Weight * If(equations.IsDirichlet[k], dirichlet, WithStill(residuals[k], eliminated));
        }
    }

    public void Reset() { }

    public bool Solve(in ImplicitStage stage)
    {
        stageEquations.Bind(stage);
        system.Subdomain.Workspace.NanChecker.Time = stage.EndTime;
        toMean.Run();
        if (newton is not null && !newton.Solve(system.Options.Tolerance))
        {
            return false;
        }

        toNewLevel.Run();
        return true;
    }

    public void Linearise(double gain) => throw new NotSupportedException("Only whole stages are solved here.");

    public Field SolveLinear(Field b, double tolerance) =>
        throw new NotSupportedException("Only whole stages are solved here.");

    public RunException Failure(string when, string mend) =>
        new($"The solve failed {when}. {newton!.Diagnosis} {mend}");

    public void Report(IDictionary<string, double> counts) => newton?.Counts.Report(counts, "");

    private static Expr HalfStep(int component) => 0.5 * (Expr)StageEquations.Gain(component);

    /// <summary>The species that do not move, as formulas of those that do.</summary>
    private Expr[] Eliminate(Expr[] residuals)
    {
        Expr[] zeros = [.. still.Select(_ => Expr.Zero)];
        return Elimination.Solve([.. still.Select(AugmentedRow)], (_, pivot) => 1 / pivot);

        Expr[] AugmentedRow(int k) =>
            [.. still.Select(j => residuals[k].Partial(State[j])), -WithStill(residuals[k], zeros)];
    }

    /// <summary>A formula with these values for the species that do not move.</summary>
    private Expr WithStill(Expr formula, Expr[] values) =>
        formula.SubstituteEverywhere(symbol =>
            symbol is Element element && element.Port == State && still.Contains(element.Component)
                ? values[Array.IndexOf(still, element.Component)]
                : null
        );

    private Newton CreateNewton(NonlinearSystem reduced)
    {
        var jacobian = new Jacobian(reduced);
        Species[] group = [.. system.Model.Species];
        bool triesCg =
            system.Options.AllowsCg
            && jacobian.IsLinear
            && jacobian.Entries.All(entry => entry.Row == entry.Column)
            && group.All(species => system.IsSymmetric(species, group, Implicitness.Linearised));
        IPreconditioner? preconditioner =
            system.Options.Preconditioner == Preconditioner.None
                ? null
                : system.CreatePreconditioner(jacobian, HalfStep);
        return new Newton(system.Subdomain, jacobian, preconditioner, triesCg);
    }
}
