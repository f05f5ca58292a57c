using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Tests.Support;

/// <summary>Models and solvers for unit tests, which need no run folder.</summary>
internal static class InMemory
{
    public static Model Model(string text, params string[] overrides) =>
        MethodCatalog.Read(new ModelFile("model.toml", text, overrides));

    /// <summary>Collective. A solver that stands at the start of its first run.</summary>
    public static ISolver Solver(Model model, Communicator ranks)
    {
        var remarks = new Remarks();
        IPlan plan = Planner.Plan(model, remarks).Plan;
        ISolver solver = plan.CreateSolver(ranks, new CpuDevice(), remarks);
        var run = new Realisation(0, []);
        solver.Prepare([run]);
        solver.Start(run);
        return solver;
    }
}
