using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>Solves implicit stages by the Newton-Krylov method, for one group of species after another.</summary>
internal sealed class NewtonStageSolver(FormulaSemidiscretization system, StageForm form) : IStageSolver
{
    private readonly StageEquations stageEquations = new(system.Subdomain, form, system.Space.Components);
    private Group[] groups = [];
    private Group? failed;

    private RateEquations Equations => system.EquationsFor(form.Implicitness);

    /// <summary>Turns the known vector into a right side, weighted as the residuals are.</summary>
    private Sweep ApplyMass =>
        field ??= system.Subdomain.Compile(
            StageEquations.Known,
            Equations.IsDirichlet.Select(
                (isDirichlet, k) =>
                    Formulas.If(
                        isDirichlet,
                        0,
                        system.Subdomain.Weight * Equations.Weak.Mass(k, StageEquations.Known[k])
                    )
            )
        );

    public void Reset()
    {
        if (groups.Length == 0)
        {
            groups = [.. system.Groups.Select(CreateGroup)];
        }

        foreach (Group group in groups)
        {
            group.Preconditioner?.Reset();
        }
    }

    public bool Solve(in ImplicitStage stage)
    {
        system.ImposeDirichlet(stage.EndTime, system.Solution);
        stageEquations.Bind(stage);
        foreach (Group group in groups)
        {
            if (!group.Newton.Solve(system.Options.Tolerance))
            {
                failed = group;
                return false;
            }
        }

        return true;
    }

    public void Linearise(double gain)
    {
        stageEquations.SetGain(gain);
        groups.Single().Preconditioner?.Update();
    }

    public Field? SolveLinear(Field b, double tolerance)
    {
        Group all = groups.Single();
        system.Subdomain.Workspace[StageEquations.Known].Field = b;
        ApplyMass.Run();
        if (all.Newton.SolveLinear(b, tolerance))
        {
            return all.Newton.Correction;
        }

        failed = all;
        return null;
    }

    public RunException Failure(string when, string mend)
    {
        string advice = failed!.Newton.LinearSolveFailed ? $"{mend} Another solver.preconditioner may help too." : mend;
        return new RunException($"The solve for {failed.Name} failed {when}. {failed.Newton.Diagnosis} {advice}");
    }

    public void Report(IDictionary<string, double> counts)
    {
        foreach (Group group in groups)
        {
            group.Newton.Counts.Report(counts, "");
            if (groups.Length > 1)
            {
                group.Newton.Counts.Report(counts, $"_{group.Name}");
            }
        }
    }

    private Group CreateGroup(Species[] members)
    {
        SolverOptions options = system.Options;
        StageJacobian stage = stageEquations.Differentiate(Equations, [.. members.Select(species => species.Index)]);
        IPreconditioner? preconditioner =
            options.Preconditioner == Preconditioner.None ? null : system.CreatePreconditioner(stage);
        bool triesCg =
            options.AllowsCg
            && options.Preconditioner != Preconditioner.Ilu
            && members.All(species => system.IsSymmetric(species, members, form.Implicitness))
            && stage.Jacobian.IsLinear;
        return new Group(
            Wording.List(members.Select(species => species.Section.Name).Distinct()),
            new Newton(system.Subdomain, stage.Jacobian, preconditioner, triesCg),
            preconditioner
        );
    }

    private sealed record Group(string Name, Newton Newton, IPreconditioner? Preconditioner);
}
