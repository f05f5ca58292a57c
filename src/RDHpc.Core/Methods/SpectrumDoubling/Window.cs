using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Models.Terms;
using RDHpc.Numerics;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>The steps that are solved together. Each rank owns its part of the line at all of them.</summary>
internal sealed class Window : IDisposable
{
    // A direct solve that leaves more than this has met a singular matrix.
    private const double LargestDirectResidual = 1e-6;

    private static readonly Port RightSide = new("right side");

    private readonly DoublingPlan plan;
    private readonly GridBlock block;
    private readonly VectorSpace vectors;
    private readonly Sweep force;
    private readonly WeidemanData? transformed;
    private readonly LinearMap multiply;
    private readonly WindowInverse? inverse;
    private readonly Gmres? gmres;
    private readonly Field rightSide;
    private readonly Field solution;
    private readonly Field work;
    private readonly double[] row;
    private readonly double[] added;
    private long iterations;
    private long mostIterations;
    private double residual;

    public Window(DoublingPlan plan, GridBlock line, Remarks remarks)
    {
        this.plan = plan;
        Equation equation = plan.Equation;
        Partition partition = line.Partition with { Points = plan.SpaceTime.Whole.Size };
        block = new GridBlock(
            plan.SpaceTime,
            partition,
            new Shape(partition.LargestBlock, plan.Reach with { Y = 1 }),
            line.Ranks,
            line.Workspace.Device,
            line.Scalars
        );
        vectors = new VectorSpace(block, 2 * equation.Parts);
        rightSide = block.Workspace.Allocate(RightSide, 2 * equation.Parts).Field;
        solution = vectors.Create();
        work = vectors.Create();
        row = new double[line.Owned.Count];
        added = new double[line.Owned.Count];
        var doubled = new DoubledEquation(plan, block.Grid);
        transformed =
            plan.Rule == DataRule.Weideman ? new WeidemanData(plan, block, equation.Source, Source.Key, remarks) : null;
        force = block.Compile(RightSide, equation.Split(0, doubled.Forcing));
        multiply = LinearMaps.Compile(
            block,
            equation.Split(
                doubled.Product(equation.Read(LinearMaps.Input), equation.Read(LinearMaps.Input, equation.Parts))
            )
        );
        if (!plan.Iterates)
        {
            inverse = new ModeSolve(plan, block);
            return;
        }

        inverse = plan.Angle is { } angle ? new OmegaCirculant(plan, block, angle) : null;
        gmres = new Gmres(vectors, inverse is null ? multiply : MultiplyPreconditioned, null, plan.Restart);
    }

    /// <summary>Takes in the present parameters.</summary>
    public void Refresh() => block.Workspace.Refresh();

    /// <summary>Collective. The scalar of the time must be at the window's start.</summary>
    /// <param name="start">On the line: u, then v.</param>
    public void Solve(Field start, double time)
    {
        transformed?.Fill(time + plan.Step);
        force.Run();
        for (int component = 0; component < rightSide.Components; component++)
        {
            rightSide.Read(component, Level(0), row);
            start.Read(component, Level(0), added);
            rightSide.Write(component, Level(0), [.. row.Zip(added, (forcing, value) => forcing + value / 2)]);
        }

        double size = vectors.Norm(rightSide);
        string when = $"the steps from t = {Wording.Number(time)}";
        if (size == 0)
        {
            vectors.Zero(solution);
        }
        else if (!double.IsFinite(size))
        {
            throw new RunException(
                $"{plan.Equation.Species.LocationOf(Source.Key)}: The source, the start or a derivative of them is NaN or infinite in {when}. Make them smooth."
            );
        }
        else if (gmres is null)
        {
            SolveDirectly(size, when);
        }
        else
        {
            Iterate(gmres, when);
        }
    }

    /// <summary>Copies u after so many steps onto the line.</summary>
    public void Show(long steps, Field state)
    {
        for (int part = 0; part < state.Components; part++)
        {
            solution.Read(part, Level(steps - 1), row);
            state.Write(part, Level(0), row);
        }
    }

    public void Report(IDictionary<string, double> counts)
    {
        counts["largest_residual"] = residual;
        if (gmres is not null)
        {
            counts["gmres_iterations"] = iterations;
            counts["most_iterations_in_a_solve"] = mostIterations;
        }
    }

    public void Dispose() => block.Dispose();

    private Box Level(long level) => block.Owned.With(1, level, level + 1);

    private void SolveDirectly(double size, string when)
    {
        vectors.Copy(rightSide, work);
        inverse!.Apply(work, solution);
        multiply(solution, work);
        vectors.Axpy(-1, rightSide, work);

        // A solution that grows a lot rounds on its own scale.
        residual = Math.Max(residual, vectors.Norm(work) / Math.Max(size, vectors.Norm(solution)));
        if (!(residual <= LargestDirectResidual))
        {
            throw new RunException(
                $"The solve for {when} failed: its relative residual was {Wording.Number(residual, 3)}. "
                    + "Use a shorter solver.window or another time.step."
            );
        }
    }

    /// <summary>Preconditioned on the left, so the tolerance is nearly that of the solution.</summary>
    private void Iterate(Gmres solver, string when)
    {
        vectors.Copy(rightSide, work);
        inverse?.Apply(work, rightSide);
        bool converged = solver.Solve(rightSide, solution, plan.Tolerance);
        iterations += solver.Iterations;
        mostIterations = Math.Max(mostIterations, solver.Iterations);
        residual = Math.Max(residual, solver.Residual);
        if (!converged)
        {
            throw new RunException(
                $"The solve for {when} failed: after {Wording.Count(solver.Iterations, "iteration")} its relative residual was "
                    + $"{Wording.Number(residual, 3)}. Use a shorter solver.window, the circulant preconditioner or the direct solve."
            );
        }
    }

    private void MultiplyPreconditioned(Field from, Field to)
    {
        multiply(from, work);
        inverse!.Apply(work, to);
    }
}
