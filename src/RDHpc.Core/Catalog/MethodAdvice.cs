using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <summary>Finds the methods that would accept a whole model which another has refused, by trying them.</summary>
internal static class MethodAdvice
{
    private const long SamplePoints = 1 << 12;
    private const double MostUnknownsToStart = 1 << 17;

    public static InputException AddTo(RefusalException refusal, Model model, IMethod refusing)
    {
        IMethod[] candidates = Candidates(model, refusing);
        string[] accepting = Accepting(candidates, model, _ => true);
        if (accepting.Length > 0)
        {
            return refusal.Recommending(accepting);
        }

        bool allWereTried = !candidates.Any(method => method.IsCostlyToPlan(model));
        return allWereTried ? refusal.WithoutAlternative() : refusal;
    }

    /// <summary>The other methods that would run the whole model on a GPU.</summary>
    public static string[] OnGpu(Model model, IMethod refusing) =>
        Accepting(Candidates(model, refusing), model, plan => plan.RunsOnGpu);

    /// <summary>The lists rule out most methods at next to no cost, so only a few are tried in earnest.</summary>
    private static IMethod[] Candidates(Model model, IMethod refusing)
    {
        var check = new MethodCheck(model);
        return
        [
            .. MethodCatalog.All.Where(method =>
                method != refusing && check.FindRefusal(method) is null && !method.Reinterprets(model)
            ),
        ];
    }

    private static string[] Accepting(IMethod[] candidates, Model model, Func<IPlan, bool> suits) =>
        [
            .. candidates
                .Where(method => !method.IsCostlyToPlan(model) && Accepts(method, model, suits))
                .Select(method => method.Name),
        ];

    private static bool Accepts(IMethod method, Model model, Func<IPlan, bool> suits)
    {
        try
        {
            Model switched = MethodCatalog.Read(model.File.With($"{SolverKeys.Method}={method.Name}"));
            PlannedModel planned = Planner.PlanWith(method, switched, new Remarks());
            return suits(planned.Plan) && Starts(planned);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // Even a defect in a method that was not asked for must not hide the refusal of the one that was.
            return false;
        }
    }

    /// <summary>
    /// An unstable step or a negative count shows only at the start, so that is tried too, on a sample of the points.
    /// A plan that has no small sample is taken at its word.
    /// </summary>
    private static bool Starts(PlannedModel planned)
    {
        IPlan sample = planned.Plan.Sample(SamplePoints);
        if (sample.Unknowns > MostUnknownsToStart)
        {
            return true;
        }

        return ThreadRanks.Run(1, alone =>
        {
            Realisation median = planned.Model.MedianRealisation;
            using Device cpu = Devices.Open("cpu");
            using ISolver solver = sample.CreateSolver(alone, cpu, new Remarks());
            solver.Prepare([median]);
            solver.Start(median);
            return true;
        });
    }
}
