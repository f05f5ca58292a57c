using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>
/// Functions of an operator L that is known only by its products. The φ-functions are Taylor series, and a rational
/// weight is one linear solve. The terms of a sum are only noted until it is collected.
/// </summary>
internal sealed class TaylorSplit : SemilinearSplit
{
    // Errors of the φ-functions add up over the steps.
    private const double Margin = 1e-3;
    private const int PowerIterations = 30;

    private readonly FormulaSemidiscretization system;
    private readonly VectorSpace space;
    private readonly LinearMap multiply;
    private readonly PhiAction phi;
    private readonly ReductionEvaluator? rowSums;
    private readonly Field free;
    private readonly List<Term> terms = [];
    private IStageSolver? solver;
    private Field? operand;
    private double norm;

    /// <param name="hasMass">True if L includes the inverse of a mass matrix, of which row sums know nothing.</param>
    public TaylorSplit(FormulaSemidiscretization system, bool hasMass)
        : this(system, system.EquationsFor(Implicitness.Exponential).Jacobian(), hasMass) { }

    private TaylorSplit(FormulaSemidiscretization system, Jacobian linear, bool hasMass)
        : base(system, system.Equations.Rates.Zip(linear.Product, (whole, part) => whole - part))
    {
        this.system = system;
        space = system.Space;
        multiply = LinearMaps.Compile(system.Subdomain, linear.Product);
        phi = new PhiAction(space, multiply, Math.Max(Margin * system.Options.Tolerance, 1e-16));
        rowSums = hasMass ? null : system.MeasureRowSums(linear);
        free = space.Create();
    }

    public override bool ReusesExpansions => false;

    public override void Reset()
    {
        Discard();
        norm = rowSums?.Take()[0] ?? EstimateSpectralRadius();
        solver?.Reset();
    }

    /// <summary>N is the whole rate less L times the free values, which the formulas read as their operand.</summary>
    public override void Remainder(double time, Field rate)
    {
        ZeroDirichlet(system.Solution, free);
        system.Subdomain.Workspace[LinearMaps.Input].Field = free;
        base.Remainder(time, rate);
    }

    public override void SetOperand(Field vector) => operand = vector;

    public override void Add(double h, double factor, IReadOnlyList<WeightedUse> uses)
    {
        foreach ((int sum, Weight weight) in uses)
        {
            terms.Add(new Term(sum, weight, h, factor, operand!));
        }
    }

    public override void Collect(int sum, Field result)
    {
        List<Term> summands = terms.FindAll(term => term.Sum == sum);
        terms.RemoveAll(term => term.Sum == sum);
        space.Zero(result);
        IEnumerable<PhiTerm> phis = summands.SelectMany(term => term.Weight.PhiTerms.ToArray());
        foreach (double scale in phis.Select(term => term.Scale).Distinct())
        {
            AddPhiFunctions(summands, scale, result);
        }

        IEnumerable<Term> rational = summands.Where(term => term.Weight.RationalTerm is not null);
        foreach (IGrouping<double, Term> samePole in rational.GroupBy(term => term.Weight.RationalTerm!.Pole))
        {
            AddResolvent(samePole, samePole.Key, result);
        }
    }

    public override void Discard() => terms.Clear();

    public override void Report(IDictionary<string, double> counts)
    {
        counts["operator_products"] = phi.Products;
        solver?.Report(counts);
    }

    /// <summary>All φ-functions of one multiple of L cost as much as one.</summary>
    private void AddPhiFunctions(List<Term> summands, double scale, Field result)
    {
        foreach (Field vector in phi.Operands)
        {
            space.Zero(vector);
        }

        int highest = 0;
        foreach (Term term in summands)
        {
            foreach (PhiTerm part in term.Weight.PhiTerms)
            {
                if (part.Scale == scale)
                {
                    space.Axpy(term.Factor * part.Factor, term.Vector, phi.Operands[part.Order]);
                    highest = Math.Max(highest, part.Order);
                }
            }
        }

        space.Axpy(1, scale == 0 ? phi.Operands[0] : phi.Apply(highest, scale * summands[0].Step, norm), result);
    }

    private void AddResolvent(IEnumerable<Term> summands, double pole, Field result)
    {
        if (solver is null)
        {
            solver = system.CreateStageSolver(new StageForm(Implicitness.Exponential));
            solver.Reset();
        }

        Field rightSide = phi.Operands[0];
        space.Zero(rightSide);
        foreach (Term term in summands)
        {
            RationalTerm weight = term.Weight.RationalTerm!;
            space.Axpy(-term.Factor * weight.Slope, term.Vector, result);
            space.Axpy(term.Factor * weight.Residue, term.Vector, rightSide);
        }

        double step = summands.First().Step;
        solver.Linearise(step / pole);
        Field? solution = solver.SolveLinear(rightSide, system.Options.Tolerance);
        if (solution is null)
        {
            throw solver.Failure($"in a step of {Wording.Number(step)}", "Try a shorter time.step.");
        }

        space.Axpy(1, solution, result);
    }

    /// <summary>The power method, from random values. It comes from below, so it is given a margin.</summary>
    private double EstimateSpectralRadius()
    {
        Field vector = phi.Operands[0];
        Field product = phi.Operands[1];
        IEnumerable<Expr> draws = system.ComponentNames.Select(name =>
            Philox.Draw(
                new RandomDraw(Normal: true, StableHash.Of($"power of {name}")),
                system.Subdomain.PointNumber,
                0
            )
        );
        LinearMaps.Compile(system.Subdomain, draws)(vector, product);
        ZeroDirichlet(product, vector);
        double growth = 1;
        for (int i = 0; i < PowerIterations && growth > 0; i++)
        {
            multiply(vector, product);
            growth = space.Norm(product);
            space.Scale(growth > 0 ? 1 / growth : 0, product, vector);
        }

        return 1.2 * growth;
    }

    /// <summary>factor·weight(step·L)·vector</summary>
    private sealed record Term(int Sum, Weight Weight, double Step, double Factor, Field Vector);
}
