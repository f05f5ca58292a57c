using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Solving;

namespace RDHpc.Catalog;

/// <summary>Holds a model against what a method lists. Every refusal and note here follows from those lists.</summary>
internal sealed class MethodCheck(Model model)
{
    private readonly IReadOnlyList<Occurrence> occurrences = FeatureSurvey.Of(model);
    private readonly IReadOnlyList<KeyUse> keys = KeyUse.AllIn(model);

    /// <summary>The first thing that the method cannot honour, or null if its lists allow the model.</summary>
    public RefusalException? FindRefusal(IMethod method)
    {
        IReadOnlyList<Capability> takes = method.Takes;
        Feature[] taken =
        [
            .. takes.Where(capability => capability.MendForLack is null).Select(capability => capability.Feature),
        ];
        if (occurrences.FirstOrDefault(use => !taken.Contains(use.Feature)) is { } lacking)
        {
            Feature feature = lacking.Feature;
            string? ownMend = takes.FirstOrDefault(capability => capability.Feature == feature)?.MendForLack;
            return CannotHonour(
                method,
                lacking.Label,
                lacking.KeyLocation,
                ownMend ?? feature.MendAmong?.Invoke(taken) ?? feature.Mend
            );
        }

        if (UnreadBy(method, KeyRole.Equation).FirstOrDefault() is { } unread)
        {
            return CannotHonour(method, unread.Path, unread.KeyLocation, "Remove it");
        }

        foreach (Occurrence use in occurrences)
        {
            Capability capability = takes.First(one => one.Feature == use.Feature);
            if (capability.Restrictions.FirstOrDefault(restriction => !restriction.Holds(use)) is { } broken)
            {
                string reason = broken.Reason is null ? "" : $", since {broken.Reason}";
                return new RefusalException(
                    broken.Place?.Invoke(use) ?? use.Location,
                    $"The method {method.Name} takes {use.Feature.Name} only {broken.Phrase}{reason}.",
                    broken.Mend
                );
            }
        }

        return null;
    }

    /// <summary>Notes the keys that would only tune another method.</summary>
    public void NoteUnusedKeys(IMethod method, Remarks remarks) =>
        remarks.NoteUnused($"the method {method.Name}", UnreadBy(method, KeyRole.Tuning));

    private static RefusalException CannotHonour(IMethod method, string what, Location location, string mend) =>
        new(location, $"The method {method.Name} cannot honour {what}.", mend);

    private IEnumerable<Given> UnreadBy(IMethod method, KeyRole role) =>
        keys.Where(use => use.Role == role && !method.Reads.Any(key => key.Path == use.Path)).Select(use => use.Given);
}
