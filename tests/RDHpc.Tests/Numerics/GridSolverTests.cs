using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Tests.Numerics;

public class GridSolverTests
{
    private static readonly Port U = new("u");

    [Test]
    public void ProlongationIsExactForALineThroughADirichletWall([Values(16, 13)] int cells)
    {
        DomainAxis fine = Blocks.Axis(cells);
        DomainAxis coarse = Blocks.Axis((cells + 1) / 2);
        var prolongation = new TransferWeights(
            coarse,
            fine,
            Transposed: false,
            IsDirichletBelow: true,
            IsDirichletAbove: false
        );

        // The last cell feels the other wall, whose condition the line does not meet.
        for (long target = 0; target < cells - 1; target++)
        {
            double value = Transfer(prolongation, target, source => (source + 0.5) / coarse.Cells);
            Assert.That(value, Is.EqualTo((target + 0.5) / cells).Within(1e-15));
        }
    }

    [Test]
    public void RestrictionKeepsTheSumBetweenNeumannWalls([Values(16, 13)] int cells)
    {
        DomainAxis coarse = Blocks.Axis((cells + 1) / 2);
        var restriction = new TransferWeights(
            Blocks.Axis(cells),
            coarse,
            Transposed: true,
            IsDirichletBelow: false,
            IsDirichletAbove: false
        );

        double sum = Enumerable
            .Range(0, (int)coarse.Cells)
            .Sum(target => Transfer(restriction, target, source => source * source));

        Assert.That(sum, Is.EqualTo((cells - 1) * cells * (2 * cells - 1) / 6.0).Within(1e-11));
    }

    /// <summary>Long waves decay slowest, and their factor levels off at 0.28 as the grid is refined.</summary>
    [Test]
    public void AVCycleContractsTheErrorAtAnySize([Values(16, 45, 128)] int cells, [Values(1, 3)] int ranks)
    {
        double contraction = Blocks.Run(ranks, [Blocks.Axis(cells), Blocks.Axis(cells)], block =>
        {
            Jacobian jacobian = PoissonJacobian(block);
            using var hierarchy = new GridHierarchy(block, GridHierarchy.Coarsen(block.Grid, [1, 1], unknowns: 1));
            IPreconditioner cycle = GeometricMultigrid.Create(
                hierarchy.Levels,
                jacobian,
                new Coarsening(Poisson, (_, _) => true, Components: 1)
            );
            return Contraction(block, jacobian, cycle, iterations: 8);
        });

        double limit = Enumerable.Range(1, 3).Max(mode => VCycleFactor(mode, cells: 4096));
        Assert.That(contraction, Is.LessThan(limit));
    }

    [Test]
    public void IluIsExactForATridiagonalMatrix()
    {
        double contraction = Blocks.Run(1, [Blocks.Axis(40)], block =>
        {
            Jacobian jacobian = PoissonJacobian(block);
            return Contraction(block, jacobian, new BlockIlu(new AssembledJacobian(block, jacobian)), iterations: 1);
        });

        Assert.That(contraction, Is.LessThan(1e-12));
    }

    [Test]
    public void TheCoarsestSolveIsExact()
    {
        double contraction = Blocks.Run(1, [Blocks.Axis(7), Blocks.Axis(5)], block =>
        {
            Jacobian jacobian = PoissonJacobian(block);
            return Contraction(block, jacobian, new DenseLu(block, jacobian), iterations: 1);
        });

        Assert.That(contraction, Is.LessThan(1e-13));
    }

    /// <summary>
    /// The diagonal is 0, so elimination must exchange rows. The second solve finds the matrix cleared.
    /// </summary>
    [Test]
    public void ABandedSolvePivots()
    {
        const int size = 12;
        var system = new BandedSystem(size, 2);
        Complex[] solution = [.. Enumerable.Range(0, size).Select(i => new Complex(i, 1 - i))];
        for (int solve = 0; solve < 2; solve++)
        {
            var values = new Complex[size];
            for (int row = 0; row < size; row++)
            {
                for (int column = Math.Max(row - 2, 0); column <= Math.Min(row + 2, size - 1); column++)
                {
                    Complex entry = row == column ? 0 : Complex.FromPolarCoordinates(1, row * row + 3 * column + solve);
                    system[row, column] += entry;
                    values[row] += entry * solution[column];
                }
            }

            system.Solve(values);

            Assert.That(
                values.Zip(solution, (found, expected) => (found - expected).Magnitude),
                Has.All.LessThan(1e-11)
            );
        }
    }

    /// <summary>The right side is made from the solution, for u³ + u − δ²u on a ring.</summary>
    [Test]
    public void NewtonFindsAManufacturedSolution([Values(1, 3)] int ranks, [Values] bool symmetric)
    {
        const int cells = 24;
        var known = new Port("right side");
        static double Exact(long i) => Math.Sin(2 * Math.PI * i / cells);
        static double RightSide(long i) => Math.Pow(Exact(i), 3) + 3 * Exact(i) - Exact(i - 1) - Exact(i + 1);

        (bool converged, double error) = Blocks.Run(ranks, [Blocks.Axis(cells, periodic: true)], block =>
        {
            Expr u = U[0];
            block.Workspace[known].Field = block.FieldOf(point => RightSide(point.X));
            Newton newton = NewtonFor(
                block,
                u * u * u + 3 * u - u.Shift(0, -1) - u.Shift(0, 1) - known[0],
                guess: 0,
                symmetric
            );
            bool converged = newton.Solve(1e-12);
            return (converged, block.Error(block.Workspace[U].Field, point => Exact(point.X)));
        });

        Assert.That(converged);
        Assert.That(error, Is.LessThan(1e-11));
    }

    /// <summary>Whole Newton steps on atan u = 0 diverge from any |u| above 1.39.</summary>
    [Test]
    public void TheLineSearchSavesAFarGuess()
    {
        (bool converged, double error) = Blocks.Run(1, [Blocks.Axis(4)], block =>
        {
            bool converged = NewtonFor(block, Expr.Apply(Op.Atan, U[0]), guess: 10, symmetric: false).Solve(1e-12);
            return (converged, block.Error(block.Workspace[U].Field, _ => 0));
        });

        Assert.That(converged);
        Assert.That(error, Is.LessThan(1e-11));
    }

    [Test]
    public void NewtonReportsAnEquationWithoutARoot()
    {
        bool converged = Blocks.Run(1, [Blocks.Axis(4)], block =>
            NewtonFor(block, Formulas.Square(U[0]) + 1, guess: 0.7, symmetric: false).Solve(1e-10)
        );

        Assert.That(converged, Is.False);
    }

    /// <summary>
    /// Fourier analysis, without aliases, of the mode sin(kπx)·sin(kπy), for which θ = kπh. Each of four damped Jacobi
    /// sweeps leaves 1 − ⅘(1 − cos θ). Each transfer passes cos⁶(θ/2), and the coarse eigenvalue is cos²(θ/2) of the
    /// fine one. The grid of 4 × 4 cells is solved exactly.
    /// </summary>
    private static double VCycleFactor(int mode, int cells)
    {
        if (cells == 4)
        {
            return 0;
        }

        double theta = mode * Math.PI / cells;
        double smoothing = Math.Pow(1 - 0.8 * (1 - Math.Cos(theta)), 4);
        double corrected = Math.Pow(Math.Cos(theta / 2), 10) * (1 - VCycleFactor(mode, cells / 2));
        return smoothing * (1 - corrected);
    }

    private static Newton NewtonFor(GridBlock block, Expr residual, double guess, bool symmetric)
    {
        block.Workspace[U].Field = block.FieldOf(_ => guess);
        var jacobian = new Jacobian(new NonlinearSystem(U, [0], [residual], [0]));
        return new Newton(block, jacobian, preconditioner: null, symmetric);
    }

    private static double Transfer(TransferWeights weights, long target, Func<long, double> value)
    {
        (long start, long end) = weights.Window(target);
        double sum = 0;
        for (long source = start; source < end; source++)
        {
            sum += weights.Weight(target, source) * value(source);
        }

        return sum;
    }

    /// <summary>−∇²u times the volume of a cell, with u = 0 on the walls.</summary>
    private static NonlinearSystem Poisson(Grid grid)
    {
        Expr u = U[0];
        Expr residual = 0;
        foreach (Side side in grid.Walls)
        {
            Expr neighbour = Formulas.If(grid.IsAt(side), -u, u.Shift(side.Axis, side.Outward));
            residual += grid.CellVolume / Math.Pow(grid.Spacing(side.Axis), 2) * (u - neighbour);
        }

        return new NonlinearSystem(U, [0], [residual], [0]);
    }

    private static Jacobian PoissonJacobian(GridBlock block)
    {
        block.Workspace.Provide(U, 1);
        return new Jacobian(Poisson(block.Grid));
    }

    /// <summary>The factor by which the last of some iterations e ← e − P⁻¹Ae shrinks the error.</summary>
    private static double Contraction(
        GridBlock block,
        Jacobian jacobian,
        IPreconditioner preconditioner,
        int iterations
    )
    {
        var space = new VectorSpace(block, 1);
        LinearMap multiply = LinearMaps.Compile(block, jacobian.Product);
        Field error = block.FieldOf(point => 1 + Blocks.Rough(point));
        Field residual = space.Create();
        Field correction = space.Create();
        preconditioner.Update();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            space.Scale(1 / space.Norm(error), error, error);
            multiply(error, residual);
            preconditioner.Apply(residual, correction);
            space.Axpy(-1, correction, error);
        }

        return space.Norm(error);
    }
}
