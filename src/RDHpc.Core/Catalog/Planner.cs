using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <param name="Model">As the method needs it, which may be with its values on the nodes.</param>
internal sealed record PlannedModel(Model Model, IMethod Method, IPlan Plan);

/// <summary>Makes the plan for a model. If its method refuses, it finds those that would not.</summary>
internal static class Planner
{
    public static PlannedModel Plan(Model model, Remarks remarks)
    {
        IMethod method = MethodCatalog.MethodOf(model);
        try
        {
            return PlanWith(method, model, remarks);
        }
        catch (RefusalException refusal)
        {
            throw MethodAdvice.AddTo(refusal, model, method);
        }
    }

    /// <summary>This gives no advice, so trying a method cannot lead to further trials.</summary>
    public static PlannedModel PlanWith(IMethod method, Model model, Remarks remarks)
    {
        var check = new MethodCheck(model);
        if (check.FindRefusal(method) is { } refusal)
        {
            throw refusal;
        }

        check.NoteUnusedKeys(method, remarks);
        if (method.NeedsNodes(model) && model.Domain.Axes.Any(axis => axis.Centering != Centering.Node))
        {
            model = OnNodes(method, model, remarks);
        }

        IPlan plan = method.Plan(model, remarks);
        RefuseTakenColumns(method, model, plan);
        return new PlannedModel(model, method, plan);
    }

    private static Model OnNodes(IMethod method, Model model, Remarks remarks)
    {
        string reason = $"For this model the method {method.Name} has its values on the nodes";
        if (model.Find(DomainKeys.Centering) is { } given)
        {
            throw new RefusalException(given.Location, $"{reason}.", "Set centering = \"node\"");
        }

        remarks.Note($"{reason}, as with domain.centering = \"node\".");
        return MethodCatalog.Read(model.File.With($"{DomainKeys.Centering}=node"));
    }

    private static void RefuseTakenColumns(IMethod method, Model model, IPlan plan)
    {
        string[] suffixes = ["", "_sd", "_se"];
        HashSet<string> taken = [.. plan.Columns.SelectMany(_ => suffixes, (column, suffix) => column.Name + suffix)];
        if (model.Observables.FirstOrDefault(observable => taken.Contains(observable.Name)) is { } clash)
        {
            throw new InputException(
                clash.Location,
                $"The method {method.Name} writes a column '{clash.Name}' itself. Give the observable another name."
            );
        }
    }
}
