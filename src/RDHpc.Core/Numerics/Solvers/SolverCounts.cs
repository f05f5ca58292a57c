namespace RDHpc.Numerics.Solvers;

/// <summary>The work of one Newton solver in this launch.</summary>
internal sealed class SolverCounts
{
    private long solves;
    private long gmres;
    private long cg;
    private long most;

    public long NewtonIterations { get; set; }

    public void Add(KrylovSolver solver)
    {
        solves++;
        most = Math.Max(most, solver.Iterations);
        if (solver is Gmres)
        {
            gmres += solver.Iterations;
        }
        else
        {
            cg += solver.Iterations;
        }
    }

    /// <summary>Adds to the counts whose names end in a suffix.</summary>
    public void Report(IDictionary<string, double> counts, string suffix)
    {
        Merge("newton_iterations", NewtonIterations, (a, b) => a + b);
        Merge("linear_solves", solves, (a, b) => a + b);
        Merge("gmres_iterations", gmres, (a, b) => a + b);
        Merge("cg_iterations", cg, (a, b) => a + b);
        Merge("most_iterations_in_a_solve", most, Math.Max);

        void Merge(string name, double value, Func<double, double, double> combine)
        {
            string key = name + suffix;
            counts[key] = counts.TryGetValue(key, out double before) ? combine(before, value) : value;
        }
    }
}
